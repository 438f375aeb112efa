using System.Text;
using Ceteris.Messages;
using Ceteris.Panels;

namespace Ceteris.IO.Writing;

/// <summary>Spells a user's text so that it stays text, and compiles in pdfLaTeX without a package.</summary>
internal static class LatexText
{
    /// <summary>Takes a text and its substitute. XeLaTeX and LuaLaTeX, which have the command that it asks for, set the text.</summary>
    public const string Fallback = @"\ceterisText";

    public const string FallbackDefinition = $@"\providecommand{{{Fallback}}}[2]{{\ifdefined\Umathcode#1\else#2\fi}}";

    /// <summary>The characters up to U+017F that LaTeX's default font encoding lacks.</summary>
    private const string LatinLacking = "«»ÐÞðþĄąĐđĘęĦħĮįĸĿŀŉŊŋŦŧŲųſ";

    /// <summary>Those beyond it that LaTeX has.</summary>
    private const string OthersKnown = "ȘșȚț–—‘’“”†‡•…‰€™№←↑→↓";

    /// <summary>Vietnamese letters and others of two accents or rare ones, in groups that each start with their plain letter.</summary>
    private const string PlainLetters =
        "aąạảấầẩẫậắằẳẵặ AĄẠẢẤẦẨẪẬẮẰẲẴẶ eęẹẻẽếềểễệə EĘẸẺẼẾỀỂỄỆƏ iįỉị IĮỈỊ oơọỏốồổỗộớờởỡợ OƠỌỎỐỒỔỖỘỚỜỞỠỢ uųưụủứừửữự UŲƯỤỦỨỪỬỮỰ " +
        "yỳỵỷỹ YỲỴỶỸ dðđ DÐĐ hħ HĦ lŀ LĿ nŋ NŊ tŧ TŦ";

    private static readonly string[] Greek =
    [
        "alpha", "beta", "gamma", "delta", "varepsilon", "zeta", "eta", "theta", "iota", "kappa", "lambda", "mu", "nu", "xi", "mathit{o}",
        "pi", "rho", "varsigma", "sigma", "tau", "upsilon", "varphi", "chi", "psi", "omega",
    ];

    public static string Of(string text)
    {
        var latex = new StringBuilder();
        foreach (Rune letter in Accents.Compose(Phrase.Printable(text)).EnumerateRunes())
        {
            latex.Append(Spelled(letter));
        }

        // LaTeX would join hyphens into a dash.
        return latex.Replace("--", "-{}-").Replace("--", "-{}-").ToString();
    }

    private static string Spelled(Rune letter) => letter.Value switch
    {
        '&' or '%' or '$' or '#' or '_' or '{' or '}' => $"\\{letter}",
        '[' or ']' or '`' => $"{{{letter}}}",
        '\\' => @"\textbackslash{}",
        '~' => @"\textasciitilde{}",
        '^' => @"\textasciicircum{}",
        '<' => @"\textless{}",
        '>' => @"\textgreater{}",
        '|' => @"\textbar{}",
        '≥' or '⩾' or '≧' => @"$\geq$",
        '≤' or '⩽' or '≦' => @"$\leq$",
        '≠' => @"$\neq$",
        '≈' => @"$\approx$",
        '−' => "$-$",
        '∞' => @"$\infty$",
        '√' => @"$\surd$",
        '′' => "$'$",
        '⁰' or (>= '⁴' and <= '⁹') => $"$^{letter.Value - '⁰'}$",
        >= '₀' and <= '₉' => $"$_{letter.Value - '₀'}$",
        (>= '\u2000' and <= '\u200A') or '\u202F' => @"\,",
        <= '\u017F' when !LatinLacking.Contains((char)letter.Value) => $"{letter}",
        _ when OthersKnown.Contains($"{letter}", StringComparison.Ordinal) => $"{letter}",
        _ => $"{Fallback}{{{letter}}}{{{Substitute(letter)}}}",
    };

    private static string Substitute(Rune letter) => letter.Value switch
    {
        >= 'α' and <= 'ω' => $"$\\{Greek[letter.Value - 'α']}$",
        'Γ' or 'Δ' or 'Θ' or 'Λ' or 'Ξ' or 'Π' or 'Σ' or 'Ψ' or 'Ω' when Greek[letter.Value - 'Α'] is var name =>
            $"$\\{char.ToUpperInvariant(name[0])}{name[1..]}$",
        'Φ' => @"$\Phi$",
        '«' or '„' => "``",
        '»' => "''",
        '‐' or '‑' => "-",
        'Þ' => "Th",
        'þ' => "th",
        _ => PlainLetters.Split(' ').FirstOrDefault(group => group.Contains($"{letter}", StringComparison.Ordinal))?[..1]
            ?? $"[U+{letter.Value:X4}]",
    };
}
