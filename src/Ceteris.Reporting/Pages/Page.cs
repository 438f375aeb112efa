using Ceteris.Messages;
using Ceteris.Reporting.Drawing;
using Ceteris.Results;

namespace Ceteris.Reporting.Pages;

/// <summary>A report, built block by block from plain text, plots and tables. It escapes all that it is given, and has no script.</summary>
internal sealed class Page(string title, string subtitle)
{
    private readonly Markup _body = new(), _contents = new();
    private Spelling _spelling = Spelling.CSharp;
    private int _sections, _figures;

    /// <summary>The answer, in large type.</summary>
    public Page Lead(string sentence) => Add(new Markup().Add($"<p class=\"lead\">{sentence}</p>"));

    /// <summary>A row of key figures.</summary>
    public Page Figures(params IEnumerable<(string Name, string? Text)> figures) => Pairs("figures", figures);

    /// <summary>Names and values, without those that have no value.</summary>
    public Page Facts(params IEnumerable<(string Name, string? Text)> facts) => Pairs("facts", facts);

    /// <summary>A box of what could change the reader's mind; nothing if there is none.</summary>
    public Page Warnings(IEnumerable<string> warnings) => warnings.ToArray() is [_, ..] all
        ? Add(new Markup().Add($"<aside><h2>Before you rely on it</h2>{Items(all)}</aside>"))
        : this;

    /// <summary>Starts a section, which the list of contents links to.</summary>
    public Page Section(string heading)
    {
        _contents.Add($"<a href=\"#section-{++_sections}\">{heading}</a>");
        return Add(new Markup().Add($"<h2 id=\"section-{_sections}\">{heading}</h2>"));
    }

    public Page Heading(string text) => Add(new Markup().Add($"<h3>{text}</h3>"));

    public Page Paragraph(string text) => Add(new Markup().Add($"<p>{text}</p>"));

    public Page List(IEnumerable<string> items) => items.ToArray() is [_, ..] all ? Add(Items(all)) : this;

    public Page Code(string? text) => text is null ? this : Add(new Markup().Add($"<pre><code>{text}</code></pre>"));

    /// <summary>A check's name, verdict and sentence.</summary>
    public Page Verdict(Check check) => Add(new Markup()
        .Add($"<div class=\"check {Phrase.Word(check.Verdict)}\"><h3>{check.Title} <span>{check.VerdictText}</span></h3>")
        .Add($"<p>{check.Text}</p></div>"));

    public Page Table(string caption, ResultTable table, int mostRows = HtmlTable.MostRows) => Add(HtmlTable.Of(caption, table, mostRows));

    /// <summary>Blocks that open on a click.</summary>
    public Page Folded(string summary, Action<Page> content)
    {
        _body.Add($"<details><summary>{summary}</summary>");
        content(this);
        return Add(new Markup().Add($"</details>"));
    }

    /// <summary>Numbered figures, each drawn for a wide page and for a phone, with its caption and its table.</summary>
    public Page Plots(params IEnumerable<Plot> plots)
    {
        foreach (Plot plot in plots)
        {
            _body.Add($"<figure id=\"{plot.Name}\"><h3><span>Figure {++_figures}</span> {plot.Title}</h3>")
                .Add($"<div class=\"wide\">{plot.Inline(Sheet.Wide)}</div><div class=\"narrow\">{plot.Inline(Sheet.Narrow)}</div>")
                .Add($"<figcaption>{plot.Description}</figcaption></figure>\n");
            Folded($"The numbers behind Figure {_figures}", page => page.Table(plot.Title, plot.Table));
        }

        return this;
    }

    /// <summary>The last section of any report. Its source also says how the page spells options.</summary>
    public Page Reproduction(ReportSource source, params IEnumerable<(string Name, string? Text)> facts)
    {
        _spelling = source.Spelling;
        return Section("Reproduction").Code(source.Command).Facts(
        [
            ("Ceteris version", typeof(Page).Assembly.GetName().Version!.ToString(3)), ("Input", source.Input),
            ("SHA-256", source.InputHash), ("Lines read", source.Account?.ToString()), .. facts,
        ]);
    }

    public override string ToString()
    {
        using var style = new StreamReader(typeof(Page).Assembly.GetManifestResourceStream("report.css")!);
        return _spelling.Of(new Markup().Add($"""
            <!DOCTYPE html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
            <link rel="icon" href="data:,">
            <title>{title}</title>
            <style>{style.ReadToEnd()}</style>
            </head>
            <body>
            <header><h1>{title}</h1><p>{subtitle}</p><nav aria-label="Contents">{_contents}</nav></header>
            <main>
            {_body}</main>
            </body>
            </html>

            """).ToString());
    }

    private static Markup Items(string[] items) =>
        items.Aggregate(new Markup().Add($"<ul>"), (list, item) => list.Add($"<li>{item}</li>")).Add($"</ul>");

    private Page Pairs(string kind, IEnumerable<(string Name, string? Text)> pairs)
    {
        _body.Add($"<dl class=\"{kind}\">");
        foreach ((string name, string? text) in pairs.Where(pair => pair.Text is not null))
        {
            _body.Add($"<div><dt>{name}</dt><dd>{text}</dd></div>");
        }

        return Add(new Markup().Add($"</dl>"));
    }

    private Page Add(Markup block)
    {
        _body.Add($"{block}\n");
        return this;
    }
}
