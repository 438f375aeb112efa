using System.CommandLine;
using Ceteris.Cli.Flags;
using Ceteris.Cli.Methods;
using Ceteris.Inference;
using Ceteris.Panels;
using Ceteris.Reporting;
using Ceteris.Results;

namespace Ceteris.Cli.Commands;

/// <summary><c>ceteris estimate METHOD FILE</c>.</summary>
internal sealed class EstimateCommand(Method method)
{
    private readonly PanelFlags _panel = new();
    private readonly InferenceFlags _inference = new();
    private readonly OutputFlags _output = new();
    private readonly ReportFlags _report = new();
    private readonly Option<Aggregation?> _aggregate = Flag.Choice<Aggregation>(
        "--aggregate", "Weigh cohorts by their treated cells or their units.", method.Usual.Aggregation);
    private readonly Option<int?> _balanced = Flag.Whole(
        "--balanced-through", "Hold the event study's cohorts fixed, up to this event time.");
    private readonly Option<EventTimeScale?> _eventTime = Flag.Choice<EventTimeScale>(
        "--event-time", "Count event time and anticipation in the panel's periods, or in the time column's units.", method.Usual.EventTime);
    private readonly Option<SubgroupControls?> _subgroupControls = Flag.Choice<SubgroupControls>(
        "--subgroup-controls", "Compare each --subgroup with its own controls, where it has enough, or with all.", SubgroupControls.Own);

    public static Verb Create()
    {
        Verb[] methods = [.. MethodList.All().Select(method => new EstimateCommand(method).ToVerb())];
        var verb = new Verb("estimate", "Estimate an effect by one method.", methods[0].Example);
        Array.ForEach(methods, verb.Add);
        return verb;
    }

    private Verb ToVerb()
    {
        var verb = new Verb(method.Name, method.Summary, $"ceteris estimate {method.Name} panel.csv {method.Example}")
        {
            Family = method.Family,
            Run = Run,
        };
        _panel.AddTo(verb);
        _panel.HideUnless(method.Usual.Traits);
        verb.With("Method", method.Options).With("Method", method.Usual.Traits.HasFlag(Traits.Cohorts) ? [_aggregate, _balanced] : [])
            .With("Method", method.Usual.Traits.HasFlag(Traits.ElapsedTime) ? [_eventTime] : [])
            .With("Method", method.Usual.Traits.HasFlag(Traits.Subgroups) ? [_subgroupControls] : []);
        _inference.AddTo(verb, method.Usual);
        _output.AddTo(verb);
        _report.AddTo(verb, checks: true);
        return verb;
    }

    private void Run(Call call)
    {
        Estimator estimator = (method.Create?.Invoke(call) ?? method.Usual) with
        {
            Aggregation = call.Get(_aggregate) ?? method.Usual.Aggregation,
            BalancedThrough = call.Get(_balanced),
            EventTime = call.Get(_eventTime) ?? method.Usual.EventTime,
            SubgroupControls = call.Get(_subgroupControls),
        };
        InferenceOptions inference = _inference.Read(call);
        estimator.Validate(inference);
        _output.Check(call, _panel.Path(call));
        _report.Check(call, _panel.Path(call));

        PanelColumns columns = _panel.Columns(call);
        columns = columns with
        {
            Extras = estimator.ExtraColumns,
            KeepSamples = estimator.NeedsSamples,
            MayBeCrossSection = estimator.Traits.HasFlag(Traits.CrossSection),
            SingleUnit = method.SingleUnit && columns.Unit is not null,
        };
        if (method.SecondFile is var (option, add) && call.Get(option) is { } second)
        {
            _output.Check(call, second);
            _report.Protect(call, second);
            estimator = add(estimator, PanelFile.Read(second, columns, _panel.ReadOptions(call), call.Cancellation));
        }

        Panel panel = _report.Reading(call, source => _panel.Read(source, columns));
        call.Terminal.Notes(estimator.LongRun(panel) is { } warning ? [warning] : []);
        Estimate estimate = call.Terminal.WithProgress(progress => _report.WantsChecks(call)
            ? estimator.FitAndCheck(panel, inference, progress, call.Cancellation)
            : estimator.Fit(panel, inference, progress, call.Cancellation));
        _report.Write(call, () => estimate.Plots(), source => estimate.ToHtml(source));
        _output.Write(call, Printable.Of(estimate));
    }
}
