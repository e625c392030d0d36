using Midpoint.Geometry;

namespace Midpoint.Vision;

/// <summary>
/// Predicts how the image will turn from one frame to the next. What the tracks showed beyond the gyroscope's turn is
/// carried forward, which removes its bias. A wrong mounting or clock cannot be removed so, and then the last turn simply
/// repeated is the better guess: whichever has lately been closer goes first. Rotations are previous-from-current.
/// </summary>
internal sealed class TurnPredictor
{
    public const int Guesses = 4;

    /// <summary>The weight of the newest frame in the running errors.</summary>
    private const double NewestWeight = 0.15;

    private Vector3D _rate, _excessRate;
    private double _gyroscopeError, _repetitionError, _seconds;
    private Rotation? _gyroscope;

    private Rotation ByRepetition => Rotation.Exp(_rate * _seconds);

    private Rotation ByGyroscope => _gyroscope is { } turn ? turn * Rotation.Exp(_excessRate * _seconds) : ByRepetition;

    /// <summary>Fills in the guesses for a new frame, likeliest first.</summary>
    public void Predict(double seconds, Rotation? gyroscope, Span<Rotation> guesses)
    {
        (_seconds, _gyroscope) = (seconds, gyroscope);
        (guesses[0], guesses[1]) = _gyroscopeError <= _repetitionError ? (ByGyroscope, ByRepetition) : (ByRepetition, ByGyroscope);
        guesses[2] = gyroscope ?? Rotation.Identity;
        guesses[3] = Rotation.Identity;
    }

    /// <summary>Takes the turn that the tracks showed.</summary>
    public void Learn(Rotation seen)
    {
        _gyroscopeError += NewestWeight * ((ByGyroscope.Inverse() * seen).Angle - _gyroscopeError);
        _repetitionError += NewestWeight * ((ByRepetition.Inverse() * seen).Angle - _repetitionError);
        _rate = seen.Log() / _seconds;
        if (_gyroscope is { } turn)
        {
            _excessRate = (turn.Inverse() * seen).Log() / _seconds;
        }
    }
}
