namespace Midpoint.Optimization;

/// <summary>A robust loss ρ(s) of a factor's squared residual s = ‖r‖². The factor's cost is ½ρ(s).</summary>
public abstract class Loss
{
    /// <summary>ρ(s), ρ′(s) and ρ″(s). The first derivative must be positive.</summary>
    public abstract (double Value, double First, double Second) Evaluate(double squaredNorm);
}
