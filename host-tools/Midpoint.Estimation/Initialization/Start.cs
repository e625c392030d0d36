using Midpoint.Estimation.Window;

namespace Midpoint.Estimation.Initialization;

/// <summary>What an initialiser found.</summary>
/// <param name="First">
/// The state to begin a window with, which may lie some seconds back. Null when the initialiser has used the window as its
/// workspace, and has left it holding the solved states up to the present.
/// </param>
internal readonly record struct Start(StartState? First);
