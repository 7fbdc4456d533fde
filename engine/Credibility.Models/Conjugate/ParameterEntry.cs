using Credibility.Core.Contracts;

namespace Credibility.Models.Conjugate;

/// <summary>A number of <c>parameters.json</c>, with its meaning as the summary tells it.</summary>
internal readonly record struct ParameterEntry(OptionSpec Option, double Value, string Meaning);
