using System.CommandLine;

namespace Ceteris.Cli.Commands;

/// <summary><c>ceteris completion SHELL</c>. Each script asks the hidden <c>words</c> command, so it never goes out of date.</summary>
internal static class CompletionCommand
{
    private const string Bash = """
        _ceteris() {
          local IFS=$'\n'
          COMPREPLY=($(ceteris completion words -- "${COMP_WORDS[@]:1:COMP_CWORD}"))
        }
        complete -o default -F _ceteris ceteris

        """;

    private const string Zsh = """
        _ceteris() {
          local -a choices
          choices=(${(f)"$(ceteris completion words -- "${(@)words[2,CURRENT]}")"})
          if (( $#choices )); then compadd -a choices; else _files; fi
        }
        compdef _ceteris ceteris

        """;

    private const string Fish = """
        complete -c ceteris -a '(ceteris completion words -- (commandline -opc)[2..] (commandline -ct | string collect -a))'

        """;

    public static Verb Create(Func<Verb> root)
    {
        var typed = new Argument<string[]>("WORDS") { Description = "The words so far; the last is the one to complete." };
        var words = new Verb("words", "List what may follow the words typed.", "ceteris completion words -- estimate s")
        {
            Hidden = true,
            Run = call =>
                call.Terminal.Print(string.Concat(Choices(root(), call.Arguments.GetValue(typed) ?? []).Select(word => word + "\n"))),
        };
        words.Add(typed);
        return new Verb("completion", "Print a script that completes commands and options in a shell.", "ceteris completion bash")
        {
            Script("bash", "For ~/.bashrc: source <(ceteris completion bash)", Bash),
            Script("zsh", "For ~/.zshrc, after compinit: source <(ceteris completion zsh)", Zsh),
            Script("fish", "For config.fish: ceteris completion fish | source", Fish),
            words,
        };
    }

    private static Verb Script(string shell, string description, string script) =>
        new(shell, description, $"ceteris completion {shell}") { Family = "Shells", Run = call => call.Terminal.Print(script) };

    /// <summary>Nothing is offered where a file or a column belongs, so that the shell offers files.</summary>
    private static IEnumerable<string> Choices(Verb command, string[] words)
    {
        string partial = words.LastOrDefault() ?? "";
        foreach (string word in words.SkipLast(1))
        {
            command = command.Subcommands.Cast<Verb>().FirstOrDefault(child => child.Name == word) ?? command;
        }

        OptionDescription? open = command.Described.Values.FirstOrDefault(
            entry => words.Length > 1 && entry.Flag?.Name == words[^2] && entry.Option.Kind != OptionKind.Boolean)?.Option;
        IEnumerable<string> choices = open is { Kind: OptionKind.Method } ? MethodCatalog.Methods.Select(method => method.Name)
            : open is not null ? open.Words
            : partial.StartsWith('-') ? command.Options.Where(option => !option.Hidden).Select(option => option.Name).Append("--help")
            : command.Subcommands.Where(child => !child.Hidden).Select(child => child.Name);
        return choices.Where(choice => choice.StartsWith(partial, StringComparison.Ordinal)).Distinct();
    }
}
