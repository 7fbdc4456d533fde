namespace Credibility.Pipeline.Stages;

/// <summary>Why a run must read its files again. Sums over rows cannot be mended afterwards.</summary>
internal abstract record Restart
{
    /// <summary>Two dates share a month, so the periods are days and not months.</summary>
    internal sealed record InDays : Restart;

    /// <summary>The state is damaged.</summary>
    internal sealed record WithoutState(string Damage) : Restart;
}

/// <summary>What a step that reads rows or a state returns: its result, or the reason to start again.</summary>
internal sealed class StepResult<T>
    where T : class
{
    private readonly T? _value;

    public StepResult(T value) => _value = value;

    public StepResult(Restart restart) => Restart = restart;

    /// <summary>Null if the step was done.</summary>
    public Restart? Restart { get; }

    public T Value => _value ?? throw new InvalidOperationException($"The step has no result, and asks for {Restart}.");

    /// <summary>Takes the next step, unless this one asks for a restart.</summary>
    public StepResult<TNext> Then<TNext>(Func<T, StepResult<TNext>> next)
        where TNext : class => Restart is null ? next(Value) : new StepResult<TNext>(Restart);
}
