namespace Credibility.Models.Crossed.Exact;

internal enum ComponentKind
{
    Within,
    Between,
    Interaction,
    InteractionOfLevel,
}

/// <summary>One variance to estimate.</summary>
internal readonly record struct Component(ComponentKind Kind, int Factor = 0, int Level = 0);

/// <summary>The variances to estimate, as the coordinates of a point. Those of a factor's levels follow one another.</summary>
internal sealed class Components
{
    private readonly List<Component> _list = [];
    private readonly Variances _start;

    public Components(Cells cells, Variances start, Unknowns unknowns)
    {
        _start = start;
        var values = new List<double>();
        void Add(bool isUnknown, Component component, double value)
        {
            if (isUnknown)
            {
                _list.Add(component);
                values.Add(value);
            }

            AreAllThereIs &= isUnknown || value == 0;
        }

        Add(unknowns.Within, new(ComponentKind.Within), start.Within);
        Add(unknowns.Interaction && start.InteractionByLevel is null, new(ComponentKind.Interaction), start.Interaction);
        for (int factor = 0; factor < cells.Factors; factor++)
        {
            Add(unknowns.Between[factor], new(ComponentKind.Between, factor), start.Between[factor]);
            foreach ((int level, double value) in (start.InteractionByLevel?[factor] ?? []).Index())
            {
                Add(unknowns.Interaction, new(ComponentKind.InteractionOfLevel, factor, level), value);
            }
        }

        AreAllThereIs &= start.OfMean == 0;
        Start = [.. values];
    }

    public int Count => _list.Count;

    public double[] Start { get; }

    /// <summary>Whether every given variance is 0, so that scaling a point scales the whole covariance.</summary>
    public bool AreAllThereIs { get; private set; } = true;

    public Component this[int index] => _list[index];

    public Variances At(double[] point)
    {
        (double within, double interaction) = (_start.Within, _start.Interaction);
        double[] between = [.. _start.Between];
        double[]?[]? byLevel = _start.InteractionByLevel?.Select(values => values?.ToArray()).ToArray();
        foreach ((Component component, double value) in _list.Zip(point))
        {
            switch (component.Kind)
            {
                case ComponentKind.Within:
                    within = value;
                    break;
                case ComponentKind.Between:
                    between[component.Factor] = value;
                    break;
                case ComponentKind.Interaction:
                    interaction = value;
                    break;
                default:
                    byLevel![component.Factor]![component.Level] = value;
                    break;
            }
        }

        return new Variances(within, between, interaction) { InteractionByLevel = byLevel, OfMean = _start.OfMean };
    }
}
