namespace Ceteris.Cli.Methods;

/// <summary>Every method, in the order of the help. Being listed here also puts a method through the tests of pitfalls.</summary>
internal static class MethodList
{
    public static IReadOnlyList<Method> All() =>
    [
        .. WeightingMethods.All(),
        .. SyntheticControlMethods.All(),
        .. DidMethods.All(),
        .. FactorMethods.All(),
        .. MatchingMethods.All(),
        .. QuantileMethods.All(),
        .. ExperimentMethods.All(),
    ];
}
