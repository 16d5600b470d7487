# A user's script. The host gives it the data, and takes whatever it writes.
param($Data)

$run = Invoke-ParticleFilter -Model local-level -Data $Data -Particles 10000 -Seed 1
$run
$run | Get-SmcEstimate -Step $run.Steps[-1].Step
