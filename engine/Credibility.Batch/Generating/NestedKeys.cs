using System.Runtime.CompilerServices;
using Credibility.Core.Contracts;
using Credibility.IO.Tables;

namespace Credibility.Batch.Generating;

/// <summary>Risks within classes within regions.</summary>
internal sealed class NestedKeys : BookKeys
{
    private readonly Key[] _regionNames;
    private readonly Key[] _classNames;

    public NestedKeys(BookPlan plan, int capacity)
        : base(
            plan, capacity, (Levels[0], KeyType.Int32, true), (Levels[1], KeyType.Int32, true), (Levels[2], KeyType.Int64, false))
    {
        _regionNames = [.. Enumerable.Range(1, plan.Regions).Select(number => Name('R', 2, number))];
        _classNames = [.. Enumerable.Range(1, plan.Regions * plan.ClassesPerRegion).Select(number => Name('C', 4, number))];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Fill(long position, Span<RowPlace> rows, int start)
    {
        int classesPerRegion = Plan.ClassesPerRegion;
        long lastRisk = -1;
        Key riskName = default;
        for (int i = 0; i < rows.Length; i++)
        {
            (long risk, long period) = Locate(position + i);
            int riskClass = (int)(risk * _classNames.Length / Plan.Risks);
            var row = new RowPlace(risk, riskClass / classesPerRegion, riskClass, (int)period);
            rows[i] = row;
            if (risk != lastRisk)
            {
                lastRisk = risk;
                riskName = Name('P', 12, risk + 1);
            }

            Columns[0].Values[start + i] = _regionNames[row.Region];
            Columns[1].Values[start + i] = _classNames[row.Class];
            Columns[2].Values[start + i] = riskName;
            Columns[3].Values[start + i] = Key.FromInteger(RowPlace.FirstYear + period);
        }
    }
}
