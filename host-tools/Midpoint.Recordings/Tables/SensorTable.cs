using System.Runtime.CompilerServices;
using Midpoint.Recordings.Common;
using Midpoint.Recordings.Configuration;
using Midpoint.Sensors;

namespace Midpoint.Recordings.Tables;

/// <summary>
/// The one reader of every sensor's table. It finds the layout, the columns, their units and the clock once; each
/// <see cref="Open"/> then streams rows of SI values without allocating.
/// </summary>
internal sealed class SensorTable
{
    private readonly Column[] _columns;
    private readonly TableLayout _layout;
    private readonly ColumnMap _map;
    private readonly TableClock _clock;
    private readonly double[] _factors;
    private readonly FindingLog _log;
    private readonly SensorSettings _settings;

    /// <param name="values">The columns other than time, in their usual order, the optional ones last.</param>
    /// <param name="shortestStep">See <see cref="TableClock.Find"/>.</param>
    /// <param name="layout">The file's layout, if the caller has found it already.</param>
    public SensorTable(string path, Column[] values, SensorSettings settings, double shortestStep, FindingLog log,
        TableLayout? layout = null)
    {
        (Path, _log, _settings, _columns) = (path, log, settings, [Column.Time, Column.TimeFraction, .. values]);
        _layout = layout ?? TableLayout.Detect(path);
        _map = ColumnMap.Find(path, _layout, _columns, settings);
        _clock = TableClock.Find(path, _layout, _map, settings, shortestStep, log);
        _factors =
            [.. values.Select((column, i) => column.IsText || _map.Fields[i + 2] < 0 ? 1 : Factor(column, _map.Units[i + 2]))];
    }

    public string Path { get; }

    public long? HeaderLine => _map.HeaderLine;

    /// <summary>Whether the header or a setting gives the unit of a value.</summary>
    public bool StatesUnit(int value) =>
        _map.Units[value + 2] is not null || (_columns[value + 2].UnitKey is { } key && _settings.Find(key) is not null);

    /// <summary>The <c>columns</c> setting that puts other columns in the values' places.</summary>
    public string ColumnsSetting(Column[] values) => string.Join(',', Enumerable.Range(0, _map.Fields.Max() + 1)
        .Select(field => Array.IndexOf(_map.Fields, field) switch
        {
            < 0 => "-",
            < 2 and var time => _columns[time].Name,
            var i => values[i - 2].Name,
        }));

    public Cursor Open() => new(this);

    private double Factor(Column column, string? inHeader)
    {
        Setting? setting = column.UnitKey is null ? null : _settings.Find(column.UnitKey);
        if ((setting?.Text ?? inHeader) is not { } unit || column.Dimension == Dimension.None)
        {
            return column.DefaultFactor;
        }

        string problem = $"{Wording.Quote(unit)} is not a unit that {column.Name} can have.";
        return _settings.UnitFactor(unit, column.Dimension)
            ?? throw setting?.Error(problem, $"Use one such as {Units.Examples(column.Dimension)}.")
            ?? new InputException(Path, _map.HeaderLine, problem,
                column.UnitKey is null
                    ? "Correct the header."
                    : $"Correct the header, or state the unit with --set {_settings.Name}.{column.UnitKey}=UNIT.");
    }

    /// <summary>One pass over the rows. Bad rows are skipped, and reported when the pass is disposed of.</summary>
    internal sealed class Cursor(SensorTable table) : IDisposable
    {
        private readonly LineReader _lines = new(table.Path);
        private readonly FieldSplitter _splitter = new(table._layout.Separator);
        private readonly int[] _fields = table._map.Fields;
        private long _rows, _bad, _firstBadLine;
        private int _shortestLastField = int.MaxValue;
        private string _firstReason = "";
        private bool _isRefused;

        public long TimeNs { get; private set; }

        public long Line => _lines.Number;

        /// <summary>The row's values in SI units; NaN for an optional one that is absent.</summary>
        public double[] Values { get; } = new double[table._factors.Length];

        /// <summary>Whether a stamp followed by empty fields is a row, as for a frame without tracks.</summary>
        public bool AllowsBlankRows { get; init; }

        public bool IsBlank { get; private set; }

        public ReadOnlySpan<byte> Text(int value) => _splitter.Field(_lines.Line, _fields[value + 2]);

        public bool TryGetInteger(int value, out long integer)
        {
            integer = 0;
            return DecimalNumber.TryParse(Text(value), table._layout.Point, out DecimalNumber number)
                && number.TryScale(0, out integer)
                && (number.Exponent >= 0 || number.ToDouble() == integer);
        }

        public bool MoveNext()
        {
            while (_lines.MoveNext())
            {
                ReadOnlySpan<byte> line = _lines.Line;
                _splitter.Split(line);
                if (_splitter.Width == 0 || TableLayout.IsComment(line) || (Line < table._layout.FirstRow && !IsStrayRow(line)))
                {
                    continue;
                }

                _rows++;
                if (Parse(line) is not { } reason)
                {
                    return true;
                }

                Reject(reason);
            }

            _isRefused = _bad * 2 > _rows;
            return _isRefused ? throw new InputException(table.Path, _firstBadLine,
                $"{_bad} of {Wording.Count(_rows, "row")} cannot be read; in the first, {_firstReason}.",
                "Check the columns, and save the table again.")
            { Code = "bad-value" } : false;
        }

        /// <summary>Counts the current row as bad.</summary>
        public void Reject(string reason)
        {
            _bad++;
            if (_bad == 1)
            {
                (_firstBadLine, _firstReason) = (Line, reason);
            }
        }

        public void Dispose()
        {
            _lines.Dispose();
            if (_bad > 0 && !_isRefused)
            {
                table._log.Add("bad-value", Severity.Warning, table.Path,
                    $"Skipped {Wording.Count(_bad, "row")}, the first at line {_firstBadLine}: {_firstReason}. Correct or delete "
                    + "such rows.", _bad);
            }
        }

        /// <summary>A damaged row between the header and the first sound one.</summary>
        private bool IsStrayRow(ReadOnlySpan<byte> line) =>
            Line > table._map.HeaderLine && line is [>= (byte)'0' and <= (byte)'9', ..];

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private string? Parse(ReadOnlySpan<byte> line)
        {
            IsBlank = AllowsBlankRows && _splitter.Width == 1 && _splitter.Count >= table._layout.Width && _fields[0] == 0;
            bool mayBeShort = table._columns[^1].IsOptional && !_lines.IsUnterminated && table._layout.Separator != ' ';
            if (_splitter.Width > table._map.Width || (_splitter.Count < table._layout.Width && !mayBeShort))
            {
                return WrongWidth(line);
            }

            // A file that stops inside its last number leaves one that still parses, but is shorter than any above it.
            int length = _splitter.Field(line, _splitter.Count - 1).TrimStart((byte)'-').Length;
            if (_lines.IsUnterminated && _rows > 20 && length > 0 && length < _shortestLastField)
            {
                return "the file stops in the middle of it";
            }

            _shortestLastField = length > 0 ? Math.Min(_shortestLastField, length) : _shortestLastField;
            if (!TryParseTime(line))
            {
                return NotA("time stamp", line, _fields[0]);
            }

            for (int i = 0; i < Values.Length && !IsBlank; i++)
            {
                Column column = table._columns[i + 2];
                int field = _fields[i + 2];
                Values[i] = field >= 0 && !column.IsText
                    && DecimalNumber.TryParse(_splitter.Field(line, field), table._layout.Point, out var number)
                    ? number.ToDouble() * table._factors[i]
                    : double.NaN;
                if (!(Math.Abs(Values[i]) < Limits.Value) && !column.IsText)
                {
                    Values[i] = double.NaN;
                    if (!column.IsOptional)
                    {
                        return NotA($"value for {column.Name}", line, field);
                    }
                }
            }

            return null;
        }

        private bool TryParseTime(ReadOnlySpan<byte> line)
        {
            if (table._clock.RateHz is double rate)
            {
                TimeNs = (long)Math.Round((_rows - 1) * 1e9 / rate);
                return TimeNs < long.MaxValue / 2;
            }

            long fraction = 0;
            bool parsed = table._clock.Power is int power
                ? TryScale(line, _fields[0], power, out long timeNs)
                    && (_fields[1] < 0 || (TryScale(line, _fields[1], 0, out fraction) && fraction is >= 0 and < 1_000_000_000))
                : DateStamp.TryParse(_splitter.Field(line, _fields[0]), out timeNs);
            TimeNs = timeNs + fraction;
            return parsed;
        }

        private bool TryScale(ReadOnlySpan<byte> line, int field, int power, out long value)
        {
            value = 0;
            return DecimalNumber.TryParse(_splitter.Field(line, field), table._layout.Point, out DecimalNumber number)
                && number.TryScale(power, out value);
        }

        private string WrongWidth(ReadOnlySpan<byte> line) => _bad > 0 ? ""
            : $"{Wording.Quote(LineReader.Decode(line))} has {Wording.Count(_splitter.Width, "field")}, not {table._layout.Width}";

        private string NotA(string what, ReadOnlySpan<byte> line, int field) => _bad > 0 ? ""
            : $"{Wording.Quote(field < 0 ? "" : LineReader.Decode(_splitter.Field(line, field)))} is no {what}";
    }
}
