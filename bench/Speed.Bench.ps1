# Times the filter through the cmdlet, with its default outputs, beside plain C++ and any installed peers.
# Contenders take turns in alternating order, and each figure is a median. Run it on an idle machine.
param([int] $Rounds = 9, [string] $Only = '*')

$root = Split-Path $PSScriptRoot
Import-Module "$root/SmcPS.psd1"
$WarningPreference = $ProgressPreference = 'SilentlyContinue'
$work = New-Item -ItemType Directory -Force "$root/artifacts/bench"
$gdp = "$root/examples/data/us-gdp-growth.csv"

function Test-Program([string] $Name, [string[]] $Arguments) {
    if (-not (Get-Command $Name -CommandType Application -ErrorAction Ignore)) { return $false }
    & $Name @Arguments *> $null
    $LASTEXITCODE -eq 0
}

function Get-Median([double[]] $Values) { ($Values | Sort-Object)[[Math]::Floor($Values.Count / 2)] }

# Nanoseconds for each particle, step and variable, by the clock around the whole cmdlet.
function Measure-Filter([hashtable] $Settings, [int] $Width = 1) {
    $clock = [Diagnostics.Stopwatch]::StartNew()
    $run = Invoke-ParticleFilter @Settings -EssThreshold 1 -Seed 1
    $clock.Elapsed.TotalNanoseconds / $run.Particles / $run.Steps.Count / $Width
}

# An outside program prints its nanoseconds first.
function Measure-Program([string] $Program, [string[]] $Arguments) { [double](& $Program @Arguments).Split()[0] }

# Writes a row for each contender, with its speed as a multiple of the first's.
function Compare-Speed([string] $Workload, [Collections.IDictionary] $Contenders, [int] $Turns = $Rounds) {
    if ($Workload -notlike $Only) { return }
    $names, $times = @($Contenders.Keys), @{}
    foreach ($round in 1..$Turns) {
        foreach ($name in $round % 2 ? $names : $names[-1..-$names.Count]) { $times[$name] += @(& $Contenders[$name]) }
    }
    foreach ($name in $names) {
        '| {0} | {1} | {2:F2} | {3:F2} |' -f $Workload, $name, (Get-Median $times[$name]), ((Get-Median $times[$names[0]]) / (Get-Median $times[$name]))
    }
}

$hasCompiler = Test-Program g++ '--version'
if ($hasCompiler) { 'volatility', 'flu' | ForEach-Object { g++ -O3 -march=native -ffast-math -o "$work/$_" "$PSScriptRoot/baseline/$_.cpp" } }
else { Write-Host 'g++ was not found, so the C++ baselines are left out.' }
$hasParticles = Test-Program python3 '-c', 'import particles'
$hasPomp = Test-Program Rscript '-e', 'library(pomp)'

# An outbreak that takes off, simulated from the model itself.
$flu = "$work/flu.csv"
$outbreak = foreach ($seed in 1..100) {
    $days = Invoke-SmcSimulation flu -Steps 14 -StepSize (1 / 12) -Seed $seed
    if ($days[6].B -gt 250) { $days[1..14]; break }
}
$outbreak | Select-Object @{ Name = 'day'; Expression = 'Time' }, B | Export-Csv $flu -UseQuotes Never

# The other programs start their clocks after reading the file, too.
$volatility = @{ Model = New-SmcModel -Name volatility; Data = [SmcPS.SmcData]::Load($gdp) }
# A new shell spends its first seconds recompiling itself on another core.
foreach ($pause in 1..3) {
    $null = (1..60).ForEach{ Measure-Filter $volatility }
    Start-Sleep -Seconds 2
}
'| Workload | Program | ns a particle-step | Speed over the first |'
'|---|---|---|---|'

foreach ($count in 100000, 1000) {
    $field = [ordered]@{}
    if ($hasCompiler) { $field['C++ baseline'] = { Measure-Program "$work/volatility" $gdp, $count } }
    if ($hasPomp) { $field['pomp'] = { Measure-Program Rscript "$PSScriptRoot/peers/filter.R", volatility, $gdp, $count } }
    if ($hasParticles) { $field['particles'] = { Measure-Program python3 "$PSScriptRoot/peers/volatility.py", $gdp, $count } }
    # A short run is timed several times over, so that one pause of the shell does not decide it.
    $repeats = $count -lt 10000 ? 25 : 1
    $field['SmcPS, 1 thread'] = { Get-Median (1..$repeats).ForEach{ Measure-Filter ($volatility + @{ Particles = $count; ThreadCount = 1 }) } }
    $threads = $count -lt 10000 ? @{} : @{ ThreadCount = 2 }
    $field[$threads.Count ? 'SmcPS, 2 threads' : 'SmcPS, default threads'] = {
        Get-Median (1..$repeats).ForEach{ Measure-Filter ($volatility + $threads + @{ Particles = $count }) }
    }
    Compare-Speed ('volatility, {0:N0} particles' -f $count) $field
}

$school = @{ Model = 'flu'; Data = $flu; TimeColumn = 'day'; StartTime = 0; StepSize = 1 / 12; Particles = 100000 }
$field = [ordered]@{}
if ($hasPomp) { $field['pomp'] = { Measure-Program Rscript "$PSScriptRoot/peers/filter.R", flu, $flu, 100000 } }
if ($hasCompiler) { $field['C++, std::binomial'] = { Measure-Program "$work/flu" $flu, 100000 } }
$field['SmcPS, 1 thread'] = { Measure-Filter ($school + @{ ThreadCount = 1 }) }
$field['SmcPS, 2 threads'] = { Measure-Filter ($school + @{ ThreadCount = 2 }) }
Compare-Speed 'flu, 100,000 particles' $field 3

$sizes = [ordered]@{}
foreach ($count in 1e6, 1e7) { $sizes['{0:N0} particles' -f $count] = [scriptblock]::Create("Measure-Filter (`$volatility + @{ Particles = $count; Steps = 30 })") }
Compare-Speed 'growth in particles' $sizes 3

if ('growth in steps' -like $Only) { $series = (Invoke-SmcSimulation volatility -Steps 99999 -Seed 1 -AsDataFrame)['y'] -as [double[]] }
Compare-Speed 'growth in steps' ([ordered]@{
        '10,000 steps'  = { Measure-Filter @{ Model = 'volatility'; Data = [double[]]$series[0..9999] } }
        '100,000 steps' = { Measure-Filter @{ Model = 'volatility'; Data = $series } }
    }) 3

$rings = @{}
foreach ($d in ('growth in dimensions' -like $Only ? 40, 400 : @())) {
    $model = New-SmcModel -Name lorenz96 -Parameter @{ d = $d }
    $rings[$d] = @{ Model = $model; Data = Invoke-SmcSimulation $model -Steps 100 -Seed 1 -AsDataFrame; Particles = 2000 }
}
Compare-Speed 'growth in dimensions' ([ordered]@{
        '40 variables, each'  = { Measure-Filter $rings[40] 40 }
        '400 variables, each' = { Measure-Filter $rings[400] 400 }
    }) 3

if ('memory' -like $Only) {
    $before = [GC]::GetTotalAllocatedBytes($true)
    $null = Invoke-ParticleFilter @volatility -Particles 4e6 -Steps 30 -EssThreshold 1 -Seed 1
    ''
    'All that a run of one variable allocates, its result included: {0:F1} bytes a particle.' -f (([GC]::GetTotalAllocatedBytes($true) - $before) / 4e6)
}

if ('rows' -like $Only) {
    $run = Invoke-ParticleFilter @volatility -Particles 5000 -Seed 1 -KeepHistory
    $long = Invoke-ParticleFilter sine -Steps 999999 -Particles 8 -Seed 1
    ''
    'A million rows into the pipeline: {0:F2} s from Get-SmcEstimate, {1:F2} s from Get-SmcPath, and {2:F2} s as a DataFrame.' -f @(
        { $long | Get-SmcEstimate }, { $run | Get-SmcPath -Count 4951 }, { $run | Get-SmcPath -Count 4951 -AsDataFrame } |
            ForEach-Object { (Measure-Command $_).TotalSeconds })
}
