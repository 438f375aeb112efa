using System.Text.Json;
using System.Text.Json.Nodes;
using Ceteris.Results;

namespace Ceteris.Tests.Support;

/// <summary>Holds the details in a result's JSON to its method's declarations. Every result that a test parses passes here.</summary>
internal static class DeclaredDetails
{
    public static JsonNode Checked(JsonNode result)
    {
        _ = Used(result);
        return result;
    }

    /// <summary>The declared details that the result has; one of a cohort is named as in <c>cohorts.noiseLevel</c>.</summary>
    public static string[] Used(JsonNode result)
    {
        if (result is not JsonObject || result["details"] is not JsonObject details)
        {
            return [];
        }

        Estimator method = MethodCatalog.Methods.Single(listed => listed.Name == (string)result["method"]).Estimator;
        return
        [
            .. Within(details, method.Details, method.Name),
            .. result["cohorts"].AsArray().SelectMany(cohort => Within(cohort["details"].AsObject(), method.CohortDetails, method.Name))
                .Select(name => $"cohorts.{name}"),
        ];
    }

    private static IEnumerable<string> Within(IEnumerable<KeyValuePair<string, JsonNode>> details, Detail[] declared, string method)
    {
        foreach ((string name, JsonNode value) in details)
        {
            Detail detail = declared.SingleOrDefault(one => one.Name == (one.IsNumbered ? name.TrimEnd([.. "0123456789"]) : name));
            Assert.True(detail is not null, $"{method} does not declare the detail {name}.");
            Assert.True(Suits(value, detail), $"The detail {name} of {method} is not as it is declared.");
            yield return detail.Name;

            IEnumerable<JsonNode> subgroups = detail is Detail<IReadOnlyList<IReadOnlyDictionary<string, object>>> ? value.AsArray() : [];
            foreach (string inner in subgroups.SelectMany(own => Within(own.AsObject().Skip(1), declared, method)))
            {
                yield return inner;
            }
        }
    }

    private static bool Suits(JsonNode value, Detail detail) => detail switch
    {
        Detail<bool?> => value.GetValueKind() is JsonValueKind.True or JsonValueKind.False,
        Detail<int?> => value.AsValue().TryGetValue(out long _),
        Detail<double?> => value is null || value.GetValueKind() == JsonValueKind.Number,
        Detail<string> => value.GetValueKind() == JsonValueKind.String,
        Detail<Effect> => value.AsObject().ContainsKey("estimate"),
        Detail<IReadOnlyList<int>> => value.AsArray().All(item => item.AsValue().TryGetValue(out int _)),
        TableDetail table => value.AsArray().Take(1).All(row => table.Columns.All(row.AsObject().ContainsKey)),
        _ => value.AsArray().All(own => own.AsObject().First().Key == "subgroup"),
    };
}
