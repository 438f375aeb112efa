namespace Ceteris.Inference;

/// <summary>The effects that a test looks for.</summary>
public enum Alternative
{
    /// <summary>Those of either sign.</summary>
    TwoSided,

    /// <summary>Positive ones. The interval has a lower end only.</summary>
    Greater,

    /// <summary>Negative ones. The interval has an upper end only.</summary>
    Less,
}

/// <summary>How the conformal test rearranges the periods.</summary>
public enum TimePermutations
{
    /// <summary>By every cyclic shift, which keeps the residuals' serial correlation.</summary>
    Cyclic,

    /// <summary>At random, which allows smaller p-values but needs residuals without serial correlation.</summary>
    Random,
}
