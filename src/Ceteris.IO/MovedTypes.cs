using System.Runtime.CompilerServices;

// Programs that were compiled when these types lay in this assembly still find them.
[assembly: TypeForwardedTo(typeof(Ceteris.ReadOptions))]
