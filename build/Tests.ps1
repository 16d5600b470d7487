function Invoke-Lint {
    Invoke-Dotnet 'build', "$script:Root/SmcPS.slnx", '--configuration', 'Release', '--nologo', '--verbosity', 'quiet'
    # The build has just run the analyzers and the style rules as errors, which leaves the layout.
    Invoke-Dotnet 'format', 'whitespace', $script:Root, '--folder', '--exclude', 'artifacts', '--verify-no-changes'
}

function Invoke-Xunit([string] $Label, [string[]] $Arguments) {
    $report = Join-Path $script:Root "artifacts/test-results/$Label.trx"
    Remove-Item -LiteralPath $report -ErrorAction Ignore
    & dotnet test "$script:Root/tests/unit" --no-build --nologo --logger "trx;LogFileName=$report" @Arguments | Out-Host
    $counters = ([xml](Get-Content -LiteralPath $report -Raw)).TestRun.ResultSummary.Counters
    # A crashed test host reports no failed test, only an exit code.
    @{ Passed = [int]$counters.passed; Failed = [Math]::Max([int]$counters.failed, [int]($LASTEXITCODE -ne 0)) }
}

function Invoke-UnitTest {
    Invoke-Xunit 'native'
    Invoke-Xunit 'no-avx512' '--filter', 'Category=Bits', '--environment', 'DOTNET_EnableAVX512=0'
    Invoke-Xunit 'no-avx2' '--filter', 'Category=Bits', '--environment', 'DOTNET_EnableAVX2=0'
    Invoke-Xunit 'no-simd' '--filter', 'Category=Bits', '--environment', 'DOTNET_EnableHWIntrinsic=0'
}

function Find-Script([string] $Folder, [string[]] $Names, [string] $Kind) {
    $files = foreach ($name in $Names) { Get-ChildItem -LiteralPath (Join-Path $script:Root $Folder) -Filter "$name.$Kind.ps1" }
    if (-not $files) { throw "No file in $Folder is named $($Names.ForEach{ "$_.$Kind.ps1" } -join ' or ')." }
    $files.FullName | Select-Object -Unique
}

function Invoke-PesterTest([string] $Folder, [string[]] $Names) {
    $pester = (Get-Tool 'Pester') ?? $(throw 'Pester could not be fetched from NuGet. Add -Verbose to see why.')
    Import-Module (Join-Path $pester 'Pester.psd1') -Global
    $files = Find-Script $Folder $Names 'Tests'
    $ErrorActionPreference = 'Continue'
    $run = Invoke-Pester -Path $files -PassThru
    @{ Passed = $run.PassedCount; Failed = $run.FailedCount + $run.FailedBlocksCount + $run.FailedContainersCount }
}

function Write-TestTotal([hashtable[]] $Counts) {
    $passed, $failed = 'Passed', 'Failed' | ForEach-Object { ($Counts.$_ | Measure-Object -Sum).Sum }
    Write-Host "$passed passed, $failed failed"
    if ($failed -or -not $passed) { exit 1 }
}

function Invoke-Bench([string[]] $Names) {
    # Each to the host, or a table would take the columns of the one before it.
    foreach ($file in Find-Script 'bench' $Names 'Bench') { & $file | Out-Host }
}
