namespace Midpoint.Deltas
{
    /// <summary>
    /// Where each block lies in <see cref="DeltaMessage.Uncertainty"/>. Matrices are row-major; a symmetric one is
    /// xx xy xz yy yz zz. The rotation error φ is in the frame of the delta's start, Exp(φ) R, because there several blocks
    /// shrink to a vector or a number. For errors on the right, θ = Rᵀφ.
    /// </summary>
    public static class UncertaintyLayout
    {
        /// <summary>∂β/∂b_a, which is also ∂φ/∂b_g: 9 floats.</summary>
        public const int BetaByAccelerometerBias = 0;

        /// <summary>∂α/∂b_a: 9 floats.</summary>
        public const int AlphaByAccelerometerBias = 9;

        /// <summary>∂β/∂b_g: 9 floats.</summary>
        public const int BetaByGyroscopeBias = 18;

        /// <summary>∂α/∂b_g: 9 floats.</summary>
        public const int AlphaByGyroscopeBias = 27;

        /// <summary>The covariance of α: 6 floats.</summary>
        public const int AlphaAlpha = 36;

        /// <summary>The covariance of β: 6 floats.</summary>
        public const int BetaBeta = 42;

        /// <summary>The covariance of α (rows) with β: 9 floats.</summary>
        public const int AlphaBeta = 48;

        /// <summary>The vector v whose cross-product matrix [v] is the covariance of φ (rows) with α: 3 floats.</summary>
        public const int RotationAlpha = 57;

        /// <summary>The same for φ with β: 3 floats.</summary>
        public const int RotationBeta = 60;

        /// <summary>The variance of each axis of φ.</summary>
        public const int RotationVariance = 63;

        /// <summary>The variance of each axis of the change in the gyroscope's bias.</summary>
        public const int GyroscopeBiasVariance = 64;

        /// <summary>The variance of each axis of the change in the accelerometer's bias.</summary>
        public const int AccelerometerBiasVariance = 65;

        /// <summary>The number of floats.</summary>
        public const int Size = 66;
    }
}
