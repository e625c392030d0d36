using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Midpoint.Estimation.Window;
using Midpoint.Geometry.Dense;
using Midpoint.Optimization;

namespace Midpoint.Estimation.Visual;

/// <summary>
/// The normal equations of the views' steps, six columns each, as landmarks are eliminated into them. A landmark adds a
/// few rows to two matrices A and B, and AᵀB is taken for a batch of landmarks at once, over the columns that they span.
/// </summary>
internal sealed class ViewSystem(CameraRig rig)
{
    private const int BatchRows = 40;

    private readonly DenseMatrix _normal = new(), _left = new(), _right = new(), _half = new(), _turned = new(), _reduced = new();
    private readonly DenseMatrix _diagonal = new(), _steps = new(), _lensSteps = new(), _withViews = new(), _withLenses = new();
    private readonly DenseMatrix _lensGradients = new();
    private readonly List<WindowState> _states = [];
    private readonly List<ParameterBlock> _blocks = [];
    private int _rows, _first, _end;

    public ReadOnlySpan<ParameterBlock> Blocks => CollectionsMarshal.AsSpan(_blocks);

    /// <summary>Whether any lens is free, and so has its share of the equations filled in.</summary>
    public bool HasLenses { get; private set; }

    /// <summary>H between each view and each lens: six rows from <see cref="LensIndex"/> on.</summary>
    public Span<Vector512<double>> LensWithViews => MemoryMarshal.Cast<double, Vector512<double>>(_withViews.Values);

    /// <summary>H between each pair of lenses, eight rows each.</summary>
    public Span<Vector512<double>> LensWithLenses => MemoryMarshal.Cast<double, Vector512<double>>(_withLenses.Values);

    public Span<Vector512<double>> LensGradients => MemoryMarshal.Cast<double, Vector512<double>>(_lensGradients.Values);

    /// <summary>The distance between a landmark's rows.</summary>
    public int Stride => _left.Stride;

    /// <summary>A landmark has three rows for its own unknowns, then two for each camera's drift.</summary>
    private int RowsPerLandmark => 3 + 2 * rig.Count;

    public int LensIndex(CameraView view, int lens) => lens * _normal.Rows + view.Column;

    public void Reserve(int states)
    {
        foreach (DenseMatrix matrix in (DenseMatrix[])[_normal, _half, _turned, _reduced])
        {
            matrix.Reserve((6 * states + 2 * DenseMatrix.Tile) * rig.Count + DenseMatrix.Tile);
        }
    }

    public void Begin(IReadOnlyList<WindowState> states, int count)
    {
        _states.Clear();
        _blocks.Clear();
        int columns = 0;
        for (int i = 0; i < count; i++)
        {
            _states.Add(states[i]);
            _blocks.Add(states[i].PoseBlock);
            foreach (CameraView view in states[i].Views)
            {
                view.Column = columns;
                columns += 6;
            }
        }

        foreach (CalibrationBlock calibration in rig.Blocks)
        {
            _blocks.Add(calibration.Block);
        }

        HasLenses = Array.Exists(rig.Lenses, static lens => !lens.IsHeld);
        _normal.Reset(columns, columns + 1 + rig.Count * Lens.Unknowns);
        _lensGradients.Reset(rig.Count, Lens.Unknowns);
        _withViews.Reset(rig.Count * columns, 8);
        _withLenses.Reset(rig.Count * rig.Count * Lens.Unknowns, 8);
        _diagonal.Reset(columns, 8);

        // A view's six values are stored as eight, which the next view then writes over: the last needs room for two more.
        // Each flush leaves both all zeros.
        if (_left.Columns != columns + 2)
        {
            _left.Reset(Math.Max(BatchRows, RowsPerLandmark), columns + 2);
            _right.Reset(_left.Rows, _left.Columns);
        }

        (_rows, _first, _end) = (0, columns, 0);
    }

    /// <summary>A landmark's rows in A and B, for views from column <paramref name="first"/> to <paramref name="last"/>.</summary>
    public Span<double> NextRows(int first, int last, out Span<double> right)
    {
        if (_rows + RowsPerLandmark > _left.Rows)
        {
            Flush();
        }

        (_first, _end) = (Math.Min(_first, first), Math.Max(_end, last + 6));
        _rows += RowsPerLandmark;
        right = _right.Values.Slice((_rows - RowsPerLandmark) * Stride, RowsPerLandmark * Stride);
        return _left.Values.Slice((_rows - RowsPerLandmark) * Stride, RowsPerLandmark * Stride);
    }

    /// <summary>Six rows of eight lanes for each view: its own block of H, then its gradient in lane 6.</summary>
    public Span<Vector512<double>> Diagonal => MemoryMarshal.Cast<double, Vector512<double>>(_diagonal.Values);

    /// <summary>[H g] on <see cref="Blocks"/>: MᵀHM and Mᵀg, with M the views' maps.</summary>
    public DenseMatrix Finish()
    {
        Flush();
        int size = _normal.Rows, mapped = 6 * _states.Count + CameraView.CalibrationUnknowns + 6 * (rig.Count - 1);
        int lenses = rig.Count * Lens.Unknowns, columns = mapped + lenses;
        for (int row = 0; row < size; row++)
        {
            DenseKernels.AddScaled(1, _diagonal.Row(row)[..6], _normal.Row(row).Slice(row - row % 6, 6));
            _normal[row, size] = _diagonal[row, 6];
            for (int lens = 0; lens < rig.Count; lens++)
            {
                _withViews.Row(lens * size + row)[..Lens.Unknowns].CopyTo(_normal.Row(row)[(size + 1 + lens * Lens.Unknowns)..]);
            }
        }

        _normal.MirrorUpper();
        _half.Reset(mapped + 2, _normal.Columns);
        AddMapped(_normal, _half, upperOnly: false);
        _turned.TransposeFrom(_half);
        _reduced.Reset(columns + 1, columns + 1);
        AddMapped(_turned, _reduced, upperOnly: true);
        for (int row = 0; row < mapped; row++)
        {
            _half.Row(row)[(size + 1)..].CopyTo(_reduced.Row(row)[mapped..]);
            _reduced[row, columns] = _half[row, size];
        }

        for (int row = 0; row < lenses; row++)
        {
            var (own, unknown) = Math.DivRem(row, Lens.Unknowns);
            for (int other = own; other < rig.Count; other++)
            {
                _withLenses.Row((own * rig.Count + other) * Lens.Unknowns + unknown)[..Lens.Unknowns]
                    .CopyTo(_reduced.Row(mapped + row)[(mapped + other * Lens.Unknowns)..]);
            }

            _reduced[mapped + row, columns] = _lensGradients[own, unknown];
        }

        _reduced.Reshape(columns, columns + 1);
        return _reduced;
    }

    /// <summary>
    /// The step of each view, by its column over six, that follows from the blocks' steps. Lanes 6 and 7 are zero.
    /// </summary>
    public ReadOnlySpan<Vector512<double>> Steps()
    {
        _steps.Reset(_normal.Rows / 6, 6);
        Span<double> calibration = stackalloc double[CameraView.CalibrationUnknowns];
        rig.ExtrinsicBlock.Step.CopyTo(calibration);
        calibration[6] = rig.TimeOffsetBlock.Step[0];
        foreach (WindowState state in _states)
        {
            foreach (CameraView view in state.Views)
            {
                for (int row = 0; row < 6; row++)
                {
                    _steps[view.Column / 6, row] =
                        DenseKernels.Dot(view.ByPose.Row(row), state.PoseBlock.Step)
                            + DenseKernels.Dot(view.ByCalibration.Row(row), calibration)
                            + (view.Camera == 0
                                ? 0 : DenseKernels.Dot(view.ByPoseOnHead.Row(row), rig.PoseOnHead(view.Camera).Step));
                }
            }
        }

        return MemoryMarshal.Cast<double, Vector512<double>>(_steps.Values);
    }

    /// <summary>The step of each lens. Empty unless <see cref="HasLenses"/>.</summary>
    public ReadOnlySpan<Vector512<double>> LensSteps()
    {
        _lensSteps.Reset(HasLenses ? rig.Count : 0, Lens.Unknowns);
        for (int lens = 0; lens < _lensSteps.Rows; lens++)
        {
            rig.Lenses[lens].Intrinsics.Block.Step.CopyTo(_lensSteps.Row(lens));
            _lensSteps[lens, Lens.ReadoutLane] = rig.Lenses[lens].Readout.Block.Step[0];
        }

        return MemoryMarshal.Cast<double, Vector512<double>>(_lensSteps.Values)[.._lensSteps.Rows];
    }

    private void Flush()
    {
        if (_rows > 0)
        {
            DenseKernels.AddUpperProduct(_left, _right, _rows, _first, _end, _normal);
            for (int row = 0; row < _rows; row++)
            {
                _left.Row(row)[_first.._end].Clear();
                _right.Row(row)[_first.._end].Clear();
            }
        }

        (_rows, _first, _end) = (0, _normal.Rows, 0);
    }

    /// <summary>target += Mᵀ source, for a target with two rows to spare, as panels have eight.</summary>
    private void AddMapped(DenseMatrix source, DenseMatrix target, bool upperOnly)
    {
        int calibration = 6 * _states.Count;
        for (int i = 0; i < _states.Count; i++)
        {
            foreach (CameraView view in _states[i].Views)
            {
                DenseKernels.AddPanelProduct(view.ByPose, source, view.Column, target, 6 * i, upperOnly ? 6 * i : 0);
                DenseKernels.AddPanelProduct(view.ByCalibration, source, view.Column, target, calibration, upperOnly
                    ? calibration : 0);
                if (view.Camera > 0)
                {
                    int row = calibration + CameraView.CalibrationUnknowns + 6 * (view.Camera - 1);
                    DenseKernels.AddPanelProduct(view.ByPoseOnHead, source, view.Column, target, row, upperOnly ? row : 0);
                }
            }
        }
    }
}
