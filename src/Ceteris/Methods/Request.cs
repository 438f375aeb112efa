using Ceteris.Messages;

namespace Ceteris;

/// <summary>What to run, and its options by their names in JSON. The columns are among them, so a result is a request too.</summary>
/// <param name="Method">The method, if one is named.</param>
/// <param name="Options">Each value is text, a Boolean, a further request or an array of them.</param>
internal sealed record Request(string? Method, IReadOnlyDictionary<string, object> Options)
{
    /// <summary>The command, if one is named.</summary>
    public string? Command { get; init; }

    /// <summary>How a message names the options of a method within it, which the command does not take as flags.</summary>
    public Spelling Spelling { get; init; } = Spelling.Json;

    /// <summary>The record with those of the options that are its own, and with each method that they name looked up.</summary>
    public T Apply<T>(T usual)
        where T : class, IOptions
    {
        var values = new Dictionary<string, object>(Options);
        foreach (OptionDescription option in usual.Options().Where(one => one.Kind == OptionKind.Method && values.ContainsKey(one.Name)))
        {
            values[option.Name] = option.IsList && values[option.Name] is object[] several
                ? Array.ConvertAll(several, object (one) => ToMethod(one, option.Reference))
                : ToMethod(values[option.Name], option.Reference);
        }

        return usual.With(values);
    }

    /// <summary>Refuses an option that is not among these.</summary>
    public void RequireAmong(IEnumerable<OptionDescription> known, string owner)
    {
        string[] names = [.. known.Select(option => option.Name).Distinct()];
        if (Options.Keys.Except(names).FirstOrDefault() is { } stray)
        {
            string Spelled(string name) => Spelling == Spelling.Json ? name : Spelling.Of(new OptionName(name, name, OptionKind.Text));
            throw new InvalidOptionException(
                $"The request gives {owner} the option {Phrase.Quote(Spelled(stray))}, which it does not have. " +
                $"It has: {string.Join(", ", names.Select(Spelled))}.");
        }
    }

    private Estimator ToMethod(object given, OptionName option)
    {
        Request request =
            (given as Request ?? new Request(Phrase.Value(given), new Dictionary<string, object>())) with { Spelling = Spelling };
        Estimator usual = MethodCatalog.Find(request.Method ?? "", option);
        OptionDescription[] offered = [.. usual.OfferedOptions().Where(own => own.Kind != OptionKind.Panel)];
        request.RequireAmong(offered, usual.Name);
        try
        {
            Estimator method = request.Apply(usual);
            method.Validate(InferenceOptions.None);
            return method;
        }
        catch (InvalidOptionException refusal)
        {
            string where = given is Request ? "" : $", whose own options go in a {Opt.Request}";
            throw new InvalidOptionException($"{option} names {usual.Name}{where}. {Spelling.Of(refusal.Text)}");
        }
    }
}
