namespace Midpoint.Benchmarks;

/// <summary>Prints a Markdown table row by row, as the figures come.</summary>
internal sealed class Table
{
    private readonly int _columns;

    public Table(params string[] headings)
    {
        _columns = headings.Length;
        Row(headings);
        Console.WriteLine(string.Concat(Enumerable.Repeat("|---", _columns)) + "|");
    }

    /// <summary>Cells left out are empty.</summary>
    public void Row(params string[] cells) =>
        Console.WriteLine($"| {string.Join(" | ", cells.Concat(Enumerable.Repeat("", _columns - cells.Length)))} |");
}
