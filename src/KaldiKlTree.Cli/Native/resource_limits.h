// What must be done about resource limits before the .NET runtime starts. Hosting/ResourceLimits.cs does the rest.
#pragma once

// Ends the process with an error if a limit is too small for any work. Otherwise it sizes the heap and the stacks.
void fit_runtime_to_limits(void);

// Writes an error that names the limit which kept the runtime from starting.
void explain_failed_start(void);
