namespace Ceteris.FactorModels;

/// <summary>Keeps what was made for the last few sizes of table, so that draws of different sizes seldom allocate.</summary>
internal sealed class SizedStorage<T>(Func<int, int, T> create)
{
    private const int MostKept = 4;

    private readonly List<(int Lines, int Periods, T Item)> _kept = [];

    public T For(int lines, int periods)
    {
        int place = _kept.FindIndex(entry => entry.Lines == lines && entry.Periods == periods);
        T item = place < 0 ? create(lines, periods) : _kept[place].Item;
        if (place >= 0 || _kept.Count == MostKept)
        {
            _kept.RemoveAt(Math.Max(place, 0));
        }

        _kept.Add((lines, periods, item));
        return item;
    }
}
