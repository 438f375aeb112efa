using Ceteris.Results;

namespace Ceteris.Inference;

/// <summary>One subgroup's fit, and where its units, cells and terms stand among those of all subgroups.</summary>
internal sealed class SubgroupPart
{
    /// <param name="subgroup">The subgroup.</param>
    /// <param name="model">Its fit.</param>
    /// <param name="whole">The panel of all subgroups.</param>
    /// <param name="before">The part whose cells and terms come just before this one's.</param>
    public SubgroupPart(int subgroup, FittedModel model, Panel whole, SubgroupPart? before)
    {
        (Subgroup, Model, Name) = (subgroup, model, whole.Content.Subgroups!.Names[subgroup]);
        FirstCell = before is null ? 0 : before.FirstCell + before.Model.Layout.Cells.Count;
        FirstTerm = before is null ? 0 : before.FirstTerm + before.Model.Layout.Terms.Count;
        Places = [.. Enumerable.Repeat(-1, whole.UnitCount)];
        Units = new int[model.Panel.UnitCount];

        // A fit drops units, but keeps the order of the others.
        for (int own = 0, unit = 0; own < Units.Length; unit++)
        {
            if (whole.UnitName(unit) == model.Panel.UnitName(own))
            {
                (Units[own], Places[unit]) = (unit, own);
                own++;
            }
        }

        Periods = [.. model.Panel.Content.Periods.Select(period => Array.IndexOf(whole.Content.Periods, period))];
    }

    public int Subgroup { get; }

    public string Name { get; }

    public FittedModel Model { get; }

    public int FirstCell { get; }

    public int FirstTerm { get; }

    /// <summary>The index in the whole panel of each of its units.</summary>
    public int[] Units { get; }

    /// <summary>The index in its own panel of each unit of the whole, or -1.</summary>
    public int[] Places { get; }

    /// <summary>The index in the whole panel of each of its periods.</summary>
    public int[] Periods { get; }

    /// <summary>Its cells, as cells of the whole panel.</summary>
    public IEnumerable<EffectCell> Cells()
    {
        int Moved(int period) => period == EffectCell.None ? period : Periods[period];
        return Model.Layout.OnScaleOf(Model.Panel).Cells
            .Select(cell => cell with { Cohort = Moved(cell.Cohort), Period = Moved(cell.Period), Subgroup = Subgroup });
    }

    public IEnumerable<int[]> Members()
    {
        Dictionary<int[], int[]> moved =
            Model.Layout.Members.Distinct().ToDictionary(units => units, units => Array.ConvertAll(units, i => Units[i]));
        return Model.Layout.Members.Select(units => moved[units]);
    }

    /// <summary>Whether a draw of its own panel holds a treated unit and, if the panel has any, a never-treated one.</summary>
    public bool HasBothSides(Draw own)
    {
        Panel panel = Model.Panel;
        bool Holds(bool treated) =>
            Enumerable.Range(0, Units.Length)
                .Any(i => own.Counts[i] > 0 && (panel.FirstTreated[own.TreatedAs[i]] != Panel.Never) == treated);
        return Holds(treated: true) && (panel.Treated.Length == panel.UnitCount || Holds(treated: false));
    }

    /// <summary>Writes its share of a draw of the whole panel. A placebo for a unit of another part is absent here.</summary>
    /// <returns>Whether that differs from its own panel.</returns>
    public bool Take(Draw whole, Draw own)
    {
        bool differs = false;
        for (int i = 0; i < Units.Length; i++)
        {
            int role = Places[whole.TreatedAs[Units[i]]];
            (own.Counts[i], own.TreatedAs[i], own.Shares[i]) =
                role < 0 ? (0, i, 1) : (whole.Counts[Units[i]], role, whole.Shares[Units[i]]);
            differs |= (own.Counts[i], own.TreatedAs[i]) != (1, i);
        }

        return differs;
    }
}
