namespace Ceteris.Catalog;

/// <summary>A publication: how a sentence cites it, and its entry in the references.</summary>
internal sealed record Work(string Citation, string Reference);

/// <summary>A method in words.</summary>
/// <param name="Title">Its name.</param>
/// <param name="Summary">What it is for, in a line of the help.</param>
/// <param name="Does">What it does, to follow its title in a report.</param>
/// <param name="Source">Where it comes from.</param>
internal sealed record Description(string Title, string Summary, string Does, Work? Source)
{
    /// <summary>What its estimate is, to follow "The estimate is", where that is no mean over the treated cells.</summary>
    public string? Average { get; init; }

    /// <summary>What the help adds to that of an option of the data, which the method uses in a way of its own.</summary>
    public (OptionName Option, string Text)[] Remarks { get; init; } = [];

    /// <summary>The options of its own that an example gives.</summary>
    public string? Example { get; init; }
}
