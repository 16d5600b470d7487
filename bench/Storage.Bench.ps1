# The size of saved results, and the least time of three to save and to load them.
Import-Module "$PSScriptRoot/../SmcPS.psd1"

$nile = @{ Model = 'local-level'; Data = "$PSScriptRoot/../examples/data/nile.csv"; Seed = 1 }
$cases = [ordered]@{
    'A filter of 1,000,000 particles' = { Invoke-ParticleFilter @nile -Particles 1000000 }
    'A history of 100,000 particles'  = { Invoke-ParticleFilter @nile -Particles 100000 -KeepHistory }
}
$path = Join-Path ([IO.Path]::GetTempPath()) "smcps-bench-$(New-Guid).smcr"
$rows = foreach ($name in $cases.Keys) {
    $result = & $cases[$name]
    $save = 1..3 | ForEach-Object { Measure-Command { $result | Export-SmcResult $path -Force } } | Measure-Object TotalMilliseconds -Minimum
    $load = 1..3 | ForEach-Object { Measure-Command { Import-SmcResult $path } } | Measure-Object TotalMilliseconds -Minimum
    [pscustomobject]@{ Case = $name; Megabytes = (Get-Item $path).Length / 1e6; SaveMs = $save.Minimum; LoadMs = $load.Minimum }
}
Remove-Item $path
$rows | Format-Table
