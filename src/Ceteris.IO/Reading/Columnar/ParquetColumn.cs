using Parquet.Meta;

namespace Ceteris.IO.Reading.Columnar;

/// <summary>A column with one value a row, which may be a field of a struct.</summary>
/// <param name="Element">Its type.</param>
/// <param name="Path">The names of the structs around it, and its own.</param>
/// <param name="Leaf">Its place among all that store values.</param>
/// <param name="PresentLevel">How many steps of its path may be missing. A row has a value if all of those are present.</param>
internal sealed record ParquetColumn(SchemaElement Element, string[] Path, int Leaf, int PresentLevel)
{
    private const int DeepestPath = 64;

    public string Name => string.Join('.', Path);

    /// <summary>The columns of a schema, which is a tree in pre-order. Lists and maps repeat, and are passed over.</summary>
    public static IEnumerable<ParquetColumn> Among(List<SchemaElement> schema)
    {
        List<(SchemaElement Element, int Left)> open = [];
        int leaf = 0;
        foreach (SchemaElement element in schema.Skip(1))
        {
            open.Add((element, element.NumChildren ?? 0));
            if (open.Count > DeepestPath)
            {
                throw new InvalidDataException("its columns are nested without end");
            }

            if (element is { NumChildren: null or 0, Type: not null })
            {
                int Steps(FieldRepetitionType kind) => open.Count(step => step.Element.RepetitionType == kind);
                if (Steps(FieldRepetitionType.REPEATED) == 0)
                {
                    yield return new(element, [.. open.Select(step => step.Element.Name)], leaf, Steps(FieldRepetitionType.OPTIONAL));
                }

                leaf++;
            }

            while (open is [.., { Left: <= 0 }])
            {
                open.RemoveAt(open.Count - 1);
                if (open is [.., var parent])
                {
                    open[^1] = parent with { Left = parent.Left - 1 };
                }
            }
        }
    }
}
