namespace Ceteris.Catalog;

/// <summary>
/// A record whose public properties are options. Each has its type and default from the property, and its help from the summary of
/// its documentation; what only C# needs to know goes in the remarks.
/// </summary>
internal interface IOptions
{
    /// <summary>The name of the method that the record is, if it is one.</summary>
    string? Method => null;
}

/// <summary>Says more of an option, or makes one of an internal property. <see cref="OptionDescription"/> explains the rest.</summary>
[AttributeUsage(AttributeTargets.Property)]
internal sealed class OptionAttribute : Attribute
{
    /// <summary>Its name in JSON, where that is not the property's.</summary>
    public string? Name { get; set; }

    /// <summary>What a message calls it in C#, where the property's name would not do.</summary>
    public string? Member { get; set; }

    public OptionKind Kind { get; set; }

    public string? Placeholder { get; set; }

    public double Min { get; set; }

    public double Max { get; set; }

    public double Above { get; set; }

    public double Below { get; set; }

    public object[]? Choices { get; set; }

    public bool Repeats { get; set; }

    public bool Required { get; set; }

    public bool Tunes { get; set; }

    public string? Was { get; set; }

    public OptionUse Use { get; set; }

    /// <summary>The name of a property that says whether the option applies.</summary>
    public string? When { get; set; }

    /// <summary>The name of a property that gives its value in effect.</summary>
    public string? InEffect { get; set; }
}

/// <summary>Marks a public property that only C# can set.</summary>
[AttributeUsage(AttributeTargets.Property)]
internal sealed class NotAnOptionAttribute : Attribute;
