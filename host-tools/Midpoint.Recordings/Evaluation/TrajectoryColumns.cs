using Midpoint.Recordings.Aiding;
using Midpoint.Recordings.Common;
using Midpoint.Recordings.Tables;

namespace Midpoint.Recordings.Evaluation;

/// <summary>Where a trajectory file has what, as far as its header says.</summary>
/// <param name="Position">The columns of x, y and z.</param>
/// <param name="Quaternion">The columns of w, x, y and z; null when the header does not name them.</param>
/// <param name="Covariance">The nine columns of the position's covariance, then those of the attitude's; null when absent.</param>
/// <param name="NanosecondsPerTick">The unit of the time column, where stated.</param>
internal sealed record TrajectoryColumns(int Time, int[] Position, int[]? Quaternion, int[]? Covariance, long? NanosecondsPerTick)
{
    private static readonly Column[] CovarianceColumns =
    [
        .. from block in "pr"
        from row in "xyz"
        from column in "xyz"
        select new Column(Dimension.None, [$"cov{block}{(row < column ? row : column)}{block}{(row < column ? column : row)}"]),
    ];

    public static TrajectoryColumns Unnamed { get; } = new(0, [1, 2, 3], null, null, null);

    /// <summary>The columns that the last header above the data names.</summary>
    public static TrajectoryColumns Of(TableLayout layout) =>
        layout.Preamble.Select(line => FromHeader(line.Fields)).LastOrDefault(columns => columns is not null) ?? Unnamed;

    private static TrajectoryColumns? FromHeader(string[] cells)
    {
        // A comment may name the columns with other separators than the rows have.
        cells = cells is [var whole] ? TableLayout.Words(whole.Replace(',', ' ')) : cells;
        int Field(Column column) => Enumerable.Range(0, cells.Length).Where(field => column.Match(cells[field]) is not null)
            .OrderBy(field => column.Match(cells[field])?.Rank).FirstOrDefault(-1);
        int[]? Find(Column[] columns) => Array.ConvertAll(columns, Field) is var found && !found.Contains(-1) ? found : null;

        var (position, quaternion, time) =
            (Find(PositionFormat.Columns), Find(PoseTableFormat.Quaternion), Field(Column.Time));
        double? seconds = time >= 0 && Column.Time.Match(cells[time])?.Unit is { } unit
            ? Units.CommonFactor(unit, Dimension.Time)
            : null;
        return position is null && quaternion is null
            ? null
            : new(Math.Max(time, 0), position ?? Unnamed.Position, quaternion, Find(CovarianceColumns),
                seconds is double factor ? (long)Math.Round(factor * 1e9) : null);
    }
}
