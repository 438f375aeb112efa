using Ceteris.Messages;
using Ceteris.Panels;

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

    /// <summary>The method that an option names, with its default options.</summary>
    public static Estimator Find(string name, string option)
    {
        IReadOnlyList<Method> all = All();
        Estimator found = all.FirstOrDefault(method => Names.Match(method.Name, name))?.Usual ?? throw new InvalidOptionException(
            $"{option} names {Phrase.Quote(name)}, which is not a method. Choose from: " +
            $"{string.Join(", ", all.Select(method => method.Name))}.");
        try
        {
            found.ValidateOptions();
            return found;
        }
        catch (InvalidOptionException)
        {
            // The method's own refusal would ask for options that the command lacks.
            throw new InvalidOptionException(
                $"{option} names {found.Name}, which needs options that only 'ceteris estimate' takes. Run it there, or name another.");
        }
    }
}
