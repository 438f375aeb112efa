using System.Collections.ObjectModel;

namespace Ceteris.Results;

/// <summary>
/// Named values in the order of their writing, with names spelled as JSON fields are. A value is text, a number, a Boolean,
/// <see langword="null"/>, an <see cref="Effect"/>, a <see cref="ResultTable"/>, a list of values, or further fields.
/// </summary>
internal sealed class Fields : OrderedDictionary<string, object?>
{
    /// <summary>Adds a value unless it is <see langword="null"/>.</summary>
    public Fields With(string name, object? value)
    {
        if (value is not null)
        {
            this[name] = value;
        }

        return this;
    }

    public Fields With<T>(Detail<T> detail, T? value) => With(detail.Name, value);

    public Fields With(TableDetail table, IEnumerable<object?[]>? rows) => With(table.Name, rows is null ? null : table.Of(rows));

    public Fields With(IEnumerable<KeyValuePair<string, object?>> more)
    {
        foreach ((string name, object? value) in more)
        {
            this[name] = value;
        }

        return this;
    }

    public IReadOnlyDictionary<string, object?> Freeze() => new ReadOnlyDictionary<string, object?>(this);
}
