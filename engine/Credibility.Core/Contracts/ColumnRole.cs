namespace Credibility.Core.Contracts;

/// <summary>What a result column means. Checks, limits, back-tests, the report and <c>explain</c> find columns by this.</summary>
internal enum ColumnRole
{
    /// <summary>Only its own model knows what it means.</summary>
    Other,

    Observations,

    Weight,

    /// <summary>The node's own figure that the model weighs against the complement.</summary>
    Experience,

    /// <summary>Σ w x / Σ w, where <see cref="Experience"/> is averaged in another way.</summary>
    PlainExperience,

    Credibility,

    Complement,

    Premium,

    /// <summary>The mean squared error of the premium.</summary>
    Mse,

    /// <summary>The coefficient of a term.</summary>
    Coefficient,

    /// <summary>One component of a state, as it is expected in the next period.</summary>
    State,

    /// <summary>A label that says whether the model could rate the node.</summary>
    Status,

    /// <summary>The model's premium, before loadings and limits. The pipeline adds this column and the next two.</summary>
    Indicated,

    /// <summary>A label that names the limit that bound.</summary>
    Limit,

    /// <summary>The premium in the previous results.</summary>
    Previous,

    /// <summary>As <see cref="Mse"/>, but it counts the estimation of the variances.</summary>
    FullMse,
}
