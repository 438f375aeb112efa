using System.Globalization;
using Ceteris.Messages;

namespace Ceteris.Catalog;

/// <summary>Where an option appears.</summary>
internal enum OptionUse
{
    Everywhere,

    /// <summary>Results leave it out, because their figures do not depend on it.</summary>
    Unrecorded,

    /// <summary>Results have it unless it has its first choice.</summary>
    RecordedIfSet,

    /// <summary>Results have it and requests may, but it has no flag.</summary>
    JsonOnly,

    /// <summary>It works everywhere, but no help shows it.</summary>
    Hidden,
}

/// <summary>An option: what front ends show of it, and how a value for it is read, checked and set.</summary>
internal sealed record OptionDescription(OptionName Reference, string Help)
{
    public string Name => Reference.Name;

    public OptionKind Kind => Reference.Kind;

    public bool IsList { get; init; }

    /// <summary>Whether the items of the list hold commas themselves, so that a shell repeats the flag for each.</summary>
    public bool Repeats { get; init; }

    /// <summary>Its default as a front end shows it; <see cref="OptionValues.Describe"/> fills it in.</summary>
    public object? Default { get; init; }

    /// <summary>What the help shows for its value, where the kind does not say enough.</summary>
    public string? Placeholder { get; init; }

    public double? Min { get; init; }

    public double? Max { get; init; }

    public double? Above { get; init; }

    public double? Below { get; init; }

    public Enum[] Choices { get; init; } = [];

    public bool Required { get; init; }

    /// <summary>Whether it is a penalty, a rank or the like, whose choice the estimate can depend on.</summary>
    public bool Tunes { get; init; }

    /// <summary>An earlier name, which still works and which results still record.</summary>
    public string? Was { get; init; }

    public OptionUse Use { get; init; }

    /// <summary>
    /// The record that declares it. An option of a front end alone has none, and no <see cref="Get"/> or <see cref="Set"/>.
    /// </summary>
    public Type? Owner { get; init; }

    public Func<IOptions, object?>? Get { get; init; }

    public Func<IOptions, object, IOptions>? Set { get; init; }

    /// <summary>Whether it means anything to a record. If not, results leave it out, and it must keep its default.</summary>
    public Func<IOptions, bool> When { get; init; } = _ => true;

    /// <summary>The value that results record, where the property leaves it to a rule.</summary>
    public Func<IOptions, object?>? InEffect { get; init; }

    public IEnumerable<string> Words => Choices.Select(Phrase.Value);

    /// <summary>Whether its help gives its default, which is then a rule more often than a value.</summary>
    public bool ExplainsDefault => Help.Contains("by default", StringComparison.OrdinalIgnoreCase);

    /// <summary>"must be …": what the limits allow.</summary>
    private string Range => (Min, Above, Max, Below) switch
    {
        ({ } least, _, { } most, _) => $"be from {Limit(least)} to {Limit(most)}",
        (_, { } above, _, { } below) => $"lie between {Limit(above)} and {Limit(below)}",
        ({ } least, _, _, { } below) => $"be at least {Limit(least)} and under {Limit(below)}",
        (_, { } above, { } most, _) => $"be over {Limit(above)} and at most {Limit(most)}",
        ({ } least, _, _, _) => least == 0 ? "be 0 or more" : $"be at least {Limit(least)}",
        (_, { } above, _, _) => $"be above {Limit(above)}",
        _ => "be a finite number",
    };

    private string Expected => Kind switch
    {
        OptionKind.Boolean => "true or false",
        OptionKind.Integer or OptionKind.Seed => IsList ? "whole numbers such as 4,8" : "a whole number",
        OptionKind.Number => IsList ? "numbers such as 0.1,0.5" : "a number such as 0.5",
        OptionKind.Choice => $"{(IsList ? "some" : "one")} of {string.Join(", ", Words)}",
        _ => IsList ? "at least one name" : "text",
    };

    /// <summary>Reads a value as a shell or JSON gives it: text, a number or a Boolean, or for a list several of them.</summary>
    public object Parse(object given) => !IsList ? ParseOne(given)
        : (given as object?[] ?? [given]).Select(ParseOne).ToArray();

    /// <summary>Refuses a value, or one in a list, that is out of range.</summary>
    public void Check(object? value)
    {
        if (Required && value is (null or Array { Length: 0 }))
        {
            throw new InvalidOptionException($"{Reference} is needed. {Help}");
        }

        foreach (object? item in value as Array ?? new[] { value })
        {
            string? rule = item switch
            {
                int number when !Allows(number) => Range,
                double number when !Allows(number) => Range,
                Enum choice when !Choices.Contains(choice) => $"be {Expected}",
                _ => null,
            };
            if (rule is not null)
            {
                // A share that is too large may have been meant as a percentage.
                string hint = item is double percent && (Max ?? Below) <= 1 && Allows(percent / 100)
                    ? $", such as {Phrase.Rough(percent / 100)}" : "";
                throw new InvalidOptionException($"{Reference} must {rule}{hint}, but {(IsList ? "one is" : "is")} {Phrase.Value(item)}.");
            }
        }
    }

    private static string Limit(double value) => double.IsInteger(value) ? Phrase.Whole((long)value) : Phrase.Exact(value);

    private bool Allows(double value) => double.IsFinite(value) && !(value < Min || value > Max || value <= Above || value >= Below);

    private object ParseOne(object? given)
    {
        // A front end looks up methods and reads tables itself.
        if (Kind is OptionKind.Method or OptionKind.Panel && given is not null)
        {
            return given;
        }

        if (Kind == OptionKind.Pairs)
        {
            return Neighbors.Parse(given);
        }

        string text = Phrase.Value(given);
        CultureInfo culture = CultureInfo.InvariantCulture;
        object? value = given is not IConvertible ? null : Kind switch
        {
            OptionKind.Boolean => bool.TryParse(text, out bool flag) ? flag : null,
            OptionKind.Integer => int.TryParse(text, culture, out int whole) ? whole : null,
            OptionKind.Seed => long.TryParse(text, culture, out long seed) ? seed : null,
            OptionKind.Number => double.TryParse(text, NumberStyles.Float, culture, out double x) && double.IsFinite(x) ? x : null,
            OptionKind.Choice => Choices.FirstOrDefault(choice => Phrase.Value(choice).Equals(text, StringComparison.OrdinalIgnoreCase)),
            _ => text,
        };
        return value ?? throw new InvalidOptionException(
            $"{Reference} must be {Expected}, but is {(given is IConvertible ? Phrase.Quote(text) : "not a single value")}.");
    }
}
