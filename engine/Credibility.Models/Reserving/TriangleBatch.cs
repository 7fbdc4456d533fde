using Credibility.Core.Numerics;
using Credibility.Core.Passes;
using static Credibility.Models.Reserving.TriangleCells;

namespace Credibility.Models.Reserving;

/// <summary>The cells of some triangles, gathered in one pass, since a triangle's origins lie in many partitions.</summary>
internal sealed class TriangleBatch
{
    private readonly double[][] _developed, _records;
    private readonly int[] _triangles;

    /// <param name="origins">The book's.</param>
    /// <param name="rater">Gives the columns of a <see cref="ReserveMap"/>.</param>
    /// <param name="development">The book's lags.</param>
    /// <param name="all">The book's triangles.</param>
    /// <param name="triangles">The numbers of those to gather.</param>
    public TriangleBatch(ILevel origins, NodeMap rater, Development development, Triangles all, int[] triangles)
    {
        int width = PaidAt + development.Lags.Length;
        int[] placeOf = new int[origins.Parents], filled = new int[triangles.Length];
        Array.Fill(placeOf, -1);
        for (int place = 0; place < triangles.Length; place++)
        {
            placeOf[triangles[place]] = place;
        }

        _triangles = triangles;
        _developed = Array.ConvertAll(triangles, triangle => all.PatternOf(triangle).Developed);
        _records = Array.ConvertAll(triangles, triangle => new double[all.Origins(triangle) * width]);
        origins.Reduce(rater, _ => new Part(development, placeOf), part =>
        {
            for (int record = 0; record < part.Places.Count; record++)
            {
                int place = part.Places[record];
                part.Records.CopyTo(record * width, _records[place], filled[place], width);
                filled[place] += width;
            }
        });
    }

    public int Count => _triangles.Length;

    public TriangleCells this[int place] => new(_records[place], _developed[place]);

    /// <summary>What a triangle takes, with as much again for the parts of a pass that wait to be merged.</summary>
    public static long Bytes(int origins, int lags) => 2L * sizeof(double) * origins * (PaidAt + lags);

    /// <summary>The number that the triangle at a place has in the book.</summary>
    public int Number(int place) => _triangles[place];

    private sealed class Part(Development development, int[] placeOf) : IAccumulator
    {
        public List<int> Places { get; } = [];

        public List<double> Records { get; } = [];

        public void Add(Block block, Columns outputs)
        {
            Span<double> record = stackalloc double[PaidAt + development.Lags.Length];
            for (int run = 0; run < block.RunEnds.Length; run++)
            {
                int place = placeOf[block.RunParents[run]];
                if (place < 0)
                {
                    continue;
                }

                for (int row = run == 0 ? 0 : block.RunEnds[run - 1]; row < block.RunEnds[run]; row++)
                {
                    Origin origin = development.Read(block.Statistics, row, record[PaidAt..]);
                    record[FingerprintAt] = development.Fingerprint(block.Statistics, row);
                    record[AgeAt] = development.AgeInLags(block.Statistics, row, origin);
                    record[LatestAt] = origin.Latest;
                    record[PremiumAt] = origin.Premium;
                    record[ReserveAt] = outputs[ReserveMap.Reserve][row];
                    record[PlainMseAt] = outputs[ReserveMap.ReserveMse][row];
                    Places.Add(place);
                    Records.AddRange(record);
                }
            }
        }
    }
}
