using Midpoint.Estimation.Window;
using Midpoint.Geometry;
using Midpoint.Geometry.Dense;

namespace Midpoint.Estimation.Aiding;

/// <summary>What a gate does with a reading.</summary>
internal enum Gating
{
    /// <summary>Lets it in unseen.</summary>
    None,

    /// <summary>Measures its error, and lets it in.</summary>
    Watch,

    /// <summary>Lets it in only if it is near the prediction.</summary>
    Reject,
}

/// <summary>
/// The way by which aiding factors enter a window: it lends them out, tests them, and learns from their residuals.
/// The test is that of the normalised innovation squared: Bar-Shalom, Li and Kirubarajan, "Estimation with Applications to
/// Tracking and Navigation", 2001, section 5.4.2.
/// </summary>
internal sealed class FactorGate(SlidingWindow window, bool learns)
{
    /// <summary>
    /// The window's covariance counts this many times over. A prediction is more often overconfident than a sensor is, most of
    /// all after an outage, and a good reading that is turned away makes the next one look worse still.
    /// </summary>
    private const double Inflation = 9, InflationAfterOutage = 400;

    /// <summary>A reading that misses the gate by less than this factor may be noisier than stated, and no outlier.</summary>
    private const double NearMiss = 16;

    private const int MostRows = AidingFactor.MostRows;

    private readonly List<AidingFactor> _factors = [];
    private readonly DenseMatrix _scatter = new();
    private readonly double[] _residual = new double[MostRows], _explained = new double[MostRows * MostRows];
    private bool _isFresh;

    /// <summary>How readings are treated. Those let in are still under their robust loss.</summary>
    public Gating Gating { get; set; }

    /// <summary>The window has a new state, which the last solve's covariance lacks.</summary>
    public void Expire() => _isFresh = false;

    /// <summary>A factor that is in no use.</summary>
    public T Lend<T>()
        where T : AidingFactor, new()
    {
        foreach (AidingFactor factor in _factors)
        {
            if (factor is T spare && !window.Problem.Contains(spare))
            {
                return spare;
            }
        }

        var made = new T();
        _factors.Add(made);
        return made;
    }

    /// <summary>Adds a factor to the window unless it is far from what the window expects.</summary>
    /// <param name="known">The verdict on the same reading at an earlier state, which stands.</param>
    public Verdict Offer(AidingFactor factor, Verdict? known = null, bool endsOutage = false)
    {
        Verdict verdict = known
            ?? (Gating == Gating.None ? new Verdict(true, 0) : Test(factor, endsOutage ? InflationAfterOutage : Inflation));
        if (verdict.IsAccepted)
        {
            window.Problem.Add(factor);
        }

        return verdict;
    }

    /// <summary>The factor's chi-square against the window's prediction, with the window's covariance as it is.</summary>
    public double ChiSquare(AidingFactor factor)
    {
        Refresh();
        window.Problem.Posterior.Predict(factor, _residual, _explained);
        return ChiSquare(factor.ResidualSize, 1);
    }

    /// <summary>The standard deviation of the newest state's speed, as the window predicts it.</summary>
    public double SpeedSigma()
    {
        Refresh();
        Span<double> covariance = stackalloc double[WindowState.MotionSize * WindowState.MotionSize];
        window.Problem.Posterior.Covariance([window.Newest.MotionBlock], covariance);
        Vector3D velocity = window.Newest.Velocity, direction = velocity.Length > 0 ? velocity.Normalized() : Vector3D.UnitX;
        return Math.Sqrt(direction.Dot(Covariances.Block(covariance, 0, 0) * direction));
    }

    /// <summary>Has the factors in the window follow their sensors' time offsets.</summary>
    public void Retime()
    {
        foreach (AidingFactor factor in _factors)
        {
            if (window.Problem.Contains(factor))
            {
                factor.Retime(window);
            }
        }
    }

    /// <summary>After a solve, learns once from each factor up to a time.</summary>
    public void Learn(long untilNs)
    {
        foreach (AidingFactor factor in _factors)
        {
            if (learns && factor.TimeNs <= untilNs && factor.RowNoise[0].Noise is not null && window.Problem.Contains(factor))
            {
                window.Problem.Posterior.Predict(factor, _residual, _explained);
                Learn(factor, isInside: true);
                Array.Clear(factor.RowNoise);
            }
        }
    }

    /// <summary>For one to nine rows, within a tenth of the chi-square that a sound reading exceeds once in 100,000.</summary>
    private static double ChiSquareLimit(int rows) => 16 + 3 * rows;

    private void Refresh()
    {
        if (!_isFresh)
        {
            window.Problem.Posterior.Refresh();
            _isFresh = true;
        }
    }

    private Verdict Test(AidingFactor factor, double inflation)
    {
        int rows = factor.ResidualSize;
        double chiSquare = ChiSquare(factor), limit = ChiSquareLimit(rows);
        double tested = Gating == Gating.Reject ? ChiSquare(rows, inflation) : 0;

        // Learning from near misses opens the gate.
        if (learns && tested > limit && tested < NearMiss * limit)
        {
            Learn(factor, isInside: false);
        }

        return new Verdict(tested <= limit, Math.Sqrt(chiSquare / rows));
    }

    /// <summary>rᵀ(I + inflation C)⁻¹r, for the last prediction.</summary>
    private double ChiSquare(int rows, double inflation)
    {
        _scatter.Reset(rows, rows + 1);
        for (int row = 0; row < rows; row++)
        {
            DenseKernels.AddScaled(inflation, _explained.AsSpan(row * rows, rows), _scatter.Row(row)[..rows]);
            _scatter[row, row] += 1;
            _scatter[row, rows] = _residual[row];
        }

        Cholesky.Factor(_scatter);
        double sum = 0;
        for (int row = 0; row < rows; row++)
        {
            sum += _scatter[row, rows] * _scatter[row, rows];
        }

        return sum;
    }

    private void Learn(AidingFactor factor, bool isInside)
    {
        for (int row = 0; row < factor.ResidualSize; row++)
        {
            double explained = _explained[row * (factor.ResidualSize + 1)], square = _residual[row] * _residual[row];

            // A factor that was left out would, inside, have had its residual shrunk by 1 + C.
            double redundancy = isInside ? Math.Max(1 - explained, 0) : 1 / (1 + explained);
            square *= isInside ? 1 : redundancy * redundancy;
            var (noise, scale) = factor.RowNoise[row];
            if (noise is not null && (isInside || noise.LearnsFromNearMisses))
            {
                double squares = Math.Min(square, VarianceEstimate.MostSquaredSigmas * redundancy);
                noise.Learn(scale, new ResidualShare(squares, redundancy));
            }
        }
    }
}
