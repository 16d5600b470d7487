BeforeAll { . "$PSScriptRoot/Setup.ps1" }

Describe 'Invoke-ParticleMcmc' {
    It 'warns of short chains, writes its draws, and pipes into the filter' {
        $run = Invoke-ParticleMcmc local-level $NilePath -Iterations 30 -Warmup 10 -Chains 2 -Particles 50 -Seed 1 -WarningVariable warnings -WarningAction SilentlyContinue
        $warnings | Should -Not -BeNullOrEmpty
        $run.Diagnostics.Parameter | Should -Be 'sdLevel', 'sdNoise'
        $draws = $run | Get-SmcPath
        $draws.Count | Should -Be 60
        [Math]::Abs(($run | Invoke-ParticleFilter -Seed 1).Parameters.sdNoise - ($draws | Measure-Object sdNoise -Average).Average) | Should -BeLessThan 1e-9
    }

    It 'names the parameters that have no prior' {
        { Invoke-ParticleMcmc flu -Data 1, 2, 3 -Fixed onset } | Should -Throw "*'contact'*-Fixed contact, recovery, reported*"
    }

    It 'keeps a checkpoint for each of several replicates' {
        $settings = @{ Iterations = 5; Warmup = 0; Particles = 20; Replicate = 0, 1; Checkpoint = 'TestDrive:/each'; WarningAction = 'Ignore' }
        $first = Invoke-ParticleMcmc local-level $NilePath @settings
        (Get-ChildItem TestDrive:/each*).Name | Should -Be 'each.0', 'each.1'
        (Invoke-ParticleMcmc local-level $NilePath @settings).Fingerprint | Should -Be $first.Fingerprint
    }

    It 'resumes a killed process to the same bits, with no seed given' {
        $path = Join-Path $TestDrive 'killed.ckpt'
        $settings = @{ Iterations = 500; Chains = 3; Particles = 64; WarningAction = 'Ignore' }
        # The child's progress handler holds it past the checkpoint interval, and then for good, so the kill comes in mid-run on any machine.
        $script = Join-Path $TestDrive 'child.ps1'
        Set-Content $script @'
class Hold : IProgress[SmcPS.SmcProgress] {
    [int] $Reports
    [void] Report([SmcPS.SmcProgress] $progress) { Start-Sleep -Milliseconds ($this.Reports++ ? 120000 : 1100) }
}
$options = [SmcPS.McmcOptions] @{ Iterations = 500; Chains = 3; Particles = 64; ThreadCount = 1; Checkpoint = Join-Path $PSScriptRoot 'killed.ckpt' }
[SmcPS.ParticleMcmc]::Run([SmcPS.SmcModel]::BuiltIn('local-level'), [SmcPS.SmcData]::Load($args[0]), $options, [Hold]::new())
'@
        $shell = [Environment]::ProcessPath
        $arguments = @(
            if ((Split-Path $shell -LeafBase) -eq 'dotnet') { Join-Path $PSHOME 'pwsh.dll' }
            '-NoProfile', '-CommandWithArgs', 'Import-Module $args[0]; & $args[1] $args[2]', (Join-Path $Root 'SmcPS.psd1'), $script, $NilePath
        )
        $child = [Diagnostics.Process]::Start($shell, [string[]] $arguments)
        try { while ([IO.FileInfo]::new($path).Length -lt 1000 -and -not $child.WaitForExit(50)) { } }
        finally {
            $child.Kill()
            $child.WaitForExit()
        }
        $atTheKill = (Get-Item $path).Length

        $resumed = Invoke-ParticleMcmc local-level $NilePath @settings -Checkpoint $path
        $atTheKill | Should -BeGreaterThan 1000
        (Get-Item $path).Length | Should -BeGreaterThan $atTheKill
        $resumed.Fingerprint | Should -Be (Invoke-ParticleMcmc local-level $NilePath @settings -Seed $resumed.Seed).Fingerprint
    }

    It 'refuses a start on the edge of a range that has no likelihood' {
        { Invoke-ParticleMcmc local-level $NilePath -Parameter @{ sdNoise = 0 } -Seed 1 } | Should -Throw '*sdNoise = 0) has zero likelihood*'
    }
}
