using System.Collections;
using Ceteris.Messages;

namespace Ceteris.Catalog;

/// <summary>Checks, records and sets the options of any record, by their descriptions alone.</summary>
internal static class OptionValues
{
    /// <summary>Its options, each followed by the same under its earlier name.</summary>
    public static IEnumerable<OptionDescription> Options(this IOptions owner) =>
        OptionTable.Of(owner).SelectMany(IEnumerable<OptionDescription> (option) => option.Was is null ? [option] :
            [option, option with { Reference = option.Reference with { Name = option.Was }, Use = OptionUse.Hidden, Was = null }]);

    public static OptionDescription Option(this IOptions owner, OptionName name) =>
        OptionTable.Of(owner).Single(option => option.Name == name.Name);

    /// <summary>All its options or the named ones, with its values as their defaults. Those that do not apply are hidden.</summary>
    public static IEnumerable<OptionDescription> Describe(this IOptions usual, params OptionName[] only) =>
        (only.Length > 0 ? only.Select(usual.Option) : usual.Options()).Select(option => option with
        {
            Default = option.Required ? null
                : option.Kind == OptionKind.Method ? MethodNames(option.Get!(usual))
                : option.ExplainsDefault ? Plain(option.Get!(usual)) : usual.ValueOf(option),
            Use = option.When(usual) ? option.Use : OptionUse.Hidden,
        });

    /// <summary>Refuses an option that is out of its range.</summary>
    public static void CheckRanges(this IOptions owner)
    {
        foreach (OptionDescription option in OptionTable.Of(owner))
        {
            option.Check(option.Get!(owner));
        }
    }

    /// <summary>The first option that is set although it means nothing to the record.</summary>
    public static OptionDescription? FirstIdle(this IOptions owner) =>
        OptionTable.Of(owner).FirstOrDefault(option => !option.When(owner) && IsSet(option, owner));

    /// <summary>The value in effect, as JSON has it: a choice is its word, and a method its name and options.</summary>
    public static object? ValueOf(this IOptions owner, OptionDescription option) =>
        option.When(owner) ? Plain((option.InEffect ?? option.Get!)(owner)) : null;

    /// <summary>The options that have a value, by name. Given the defaults, only those that differ from them.</summary>
    public static OrderedDictionary<string, object?> Record(this IOptions owner, IOptions? unless = null) => new(
        from option in owner.Options()
        where option.Use != OptionUse.Unrecorded && (option.Use != OptionUse.RecordedIfSet || IsSet(option, owner))
        let value = owner.ValueOf(option)
        where value is not null && (unless is null || !Same(value, unless.ValueOf(option)))
        select KeyValuePair.Create(option.Name, (object?)value));

    /// <summary>The record with those of the values that are its options. A front end reads a table, and sets it, itself.</summary>
    public static T With<T>(this T owner, IReadOnlyDictionary<string, object> values)
        where T : class, IOptions
    {
        List<(OptionDescription Option, object? Value)> set = [];
        foreach (OptionDescription option in owner.Options().Where(one => one.Kind != OptionKind.Panel && values.ContainsKey(one.Name)))
        {
            object value = option.Parse(values[option.Name]);
            option.Check(value);
            owner = (T)option.Set!(owner, value);

            // Two options can set one property, as a name and its earlier one do. The second must not undo the first.
            if (set.Find(earlier => !Same(earlier.Option.Get!(owner), earlier.Value)).Option is { } overwritten)
            {
                throw new InvalidOptionException($"{option.Reference} contradicts {overwritten.Reference}. Leave one of them out.");
            }

            set.Add((option, option.Get!(owner)));
        }

        return owner;
    }

    /// <summary>For an option whose default is no value, or its first choice.</summary>
    private static bool IsSet(OptionDescription option, IOptions owner) =>
        option.Get!(owner) is { } value and not Array { Length: 0 } && !value.Equals(option.Choices.FirstOrDefault());

    private static object? MethodNames(object? value) =>
        value is IOptions[] methods ? Plain(Array.ConvertAll(methods, method => method.Method)) : (value as IOptions)?.Method;

    private static bool Same(object? first, object? second) => StructuralComparisons.StructuralEqualityComparer.Equals(first, second);

    private static object? Plain(object? value) => value switch
    {
        Enum choice => Phrase.Value(choice),
        IOptions method => new OrderedDictionary<string, object?> { ["method"] = method.Method, ["options"] = method.Record() },
        Neighbors neighbors => neighbors.ToLists(),
        Array { Length: 0 } => null,
        Array list when list.GetValue(0) is Enum or IOptions => list.Cast<object>().Select(Plain).ToArray(),
        _ => value,
    };
}
