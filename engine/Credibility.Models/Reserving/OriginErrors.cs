using System.Diagnostics;
using Credibility.Core.Contracts;
using Credibility.Core.Numerics;
using Credibility.Core.Passes;

namespace Credibility.Models.Reserving;

/// <summary>
/// Each origin's full error and Mack's, which take its whole triangle to work out, kept for the rater. That sees no keys, so
/// it finds an origin by a fingerprint of its rows. Origins of one triangle with the same rows have the same errors.
/// </summary>
/// <param name="Starts">For each triangle, the place of its first origin.</param>
/// <param name="Ends">The place after its last.</param>
/// <param name="Fingerprints">Rising within each triangle.</param>
/// <param name="Full">In the same order.</param>
/// <param name="Mack">Likewise.</param>
internal sealed record OriginErrors(double[] Starts, double[] Ends, double[] Fingerprints, double[] Full, double[] Mack)
{
    public const int BytesEach = 3 * sizeof(double);

    private const string StartColumn = "errors_start", EndColumn = "errors_end", FingerprintColumn = "fingerprint";
    private const string FullColumn = "full_mse", MackColumn = "mack_mse";

    /// <summary>Makes room for the origins of some triangles. Those of the others have no errors.</summary>
    public static OriginErrors For(Triangles all, int[] triangles)
    {
        double[] starts = new double[all.Statuses.Length], ends = new double[starts.Length];
        int count = 0;
        foreach (int triangle in triangles)
        {
            starts[triangle] = count;
            count += all.Origins(triangle);
            ends[triangle] = count;
        }

        return new(starts, ends, new double[count], new double[count], new double[count]);
    }

    public static OriginErrors From(FitTable ofBook, FitTable ofParents) =>
        new(ofParents[StartColumn], ofParents[EndColumn], ofBook[FingerprintColumn], ofBook[FullColumn], ofBook[MackColumn]);

    public void AddTo(FitTable ofBook, FitTable ofParents)
    {
        ofParents.Add(StartColumn, Starts);
        ofParents.Add(EndColumn, Ends);
        ofBook.Add(FingerprintColumn, Fingerprints);
        ofBook.Add(FullColumn, Full);
        ofBook.Add(MackColumn, Mack);
    }

    /// <summary>Threads may store different triangles at once.</summary>
    public void Store(int triangle, TriangleCells cells, double[] full, double[] mack)
    {
        int start = (int)Starts[triangle], count = (int)Ends[triangle] - start;
        Span<int> order = stackalloc int[count];
        for (int origin = 0; origin < count; origin++)
        {
            order[origin] = origin;
            Fingerprints[start + origin] = cells.Fingerprint(origin);
        }

        Fingerprints.AsSpan(start, count).Sort(order);
        for (int place = 0; place < count; place++)
        {
            Full[start + place] = full[order[place]];
            Mack[start + place] = mack[order[place]];
        }
    }

    /// <summary>The columns of a <see cref="ReserveMap"/>, and then the two errors.</summary>
    public NodeMap After(NodeMap reserves, Development development) => new Lookup(this, reserves, development);

    private sealed class Lookup(OriginErrors errors, NodeMap reserves, Development development)
        : NodeMap(ReserveMap.MackMse + 1, [errors.Starts, errors.Ends, .. reserves.ParentValues])
    {
        private const int Start = 0, End = 1, Others = 2;

        public override void Apply(Columns statistics, Columns parent, Columns output)
        {
            Debug.Assert(this.CanApply(statistics, parent, output, reads: 1));
            Columns ofReserves = parent.SliceColumns(Others, reserves.ParentValues.Length);
            reserves.Apply(statistics, ofReserves, output.SliceColumns(0, reserves.Outputs));
            Span<double> full = output[ReserveMap.FullMse], mack = output[ReserveMap.MackMse];
            for (int row = 0; row < statistics.Rows; row++)
            {
                int start = (int)parent[Start][row], count = (int)parent[End][row] - start;
                int place = errors.Fingerprints.AsSpan(start, count).BinarySearch(development.Fingerprint(statistics, row));
                Debug.Assert(place >= 0 || count == 0);
                full[row] = place < 0 ? double.NaN : errors.Full[start + place];
                mack[row] = place < 0 ? double.NaN : errors.Mack[start + place];
            }
        }
    }
}
