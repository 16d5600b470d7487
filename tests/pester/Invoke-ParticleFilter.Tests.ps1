BeforeAll { . "$PSScriptRoot/Setup.ps1" }

Describe 'Invoke-ParticleFilter' {
    BeforeAll { $run = Invoke-ParticleFilter local-level $NilePath -Seed 1 }

    It 'takes the data in every form, and the model or the rows from the pipeline' {
        $rows = Import-Csv $NilePath
        $others = @(
            $rows | Invoke-ParticleFilter -Model local-level -Seed 1
            $rows.flow.ForEach{ [double]$_ } | Invoke-ParticleFilter local-level -Seed 1
            Import-SmcData $NilePath | Invoke-ParticleFilter local-level -Seed 1
            New-SmcModel -Name local-level | Invoke-ParticleFilter -Data $rows -Seed 1
            Invoke-ParticleFilter local-level @{ Volume = $rows.flow } -Column @{ flow = 'volume' } -Seed 1
        )
        $others.Fingerprint | Should -Be (@($run.Fingerprint) * 5)
    }

    It 'reads numbers the same way under a culture with a decimal comma' {
        $before = [cultureinfo]::CurrentCulture
        try {
            [cultureinfo]::CurrentCulture = 'de-DE'
            $german = Import-Csv $GdpPath | Invoke-ParticleFilter volatility -Parameter @{ rho = '0.9' } -EssThreshold '0.7' -Seed 1
        }
        finally { [cultureinfo]::CurrentCulture = $before }
        $german.Fingerprint | Should -Be (Invoke-ParticleFilter volatility $GdpPath -Parameter @{ rho = 0.9 } -EssThreshold 0.7 -Seed 1).Fingerprint
    }

    It 'prints its answer, error and verdict' {
        $run | Out-String | Should -Match '(?s)LogLikelihood.*-6\d\d\.\d{4}.*StandardError.*0\.\d\d.*Healthy'
        $run.Steps | Out-String -Width 80 | Should -Match 'Ess.*MaxWeight.*LogLikelihoodIncrement.*Resampled'
    }

    It 'gives a replicate the same bits alone as among others' {
        $runs = Invoke-ParticleFilter local-level $NilePath -Seed 1 -Replicate (0..2)
        $runs[0].Fingerprint | Should -Be $run.Fingerprint
        $runs[2].Fingerprint | Should -Be (Invoke-ParticleFilter local-level $NilePath -Seed 1 -Replicate 2).Fingerprint
    }

    It 'counts dates in days, from a start date' {
        $dated = Invoke-ParticleFilter volatility $GdpPath -TimeColumn quarter -StartTime '1959-01-01' -Steps 2 -Seed 1
        $dated.Steps[1].Time - $dated.Steps[0].Time | Should -Be 90
        ($dated | Get-SmcEstimate -Step 2).Date | Should -Be ([datetime]'1959-07-01')
    }

    It 'warns of a negative standard deviation' {
        $null = Invoke-ParticleFilter local-level $NilePath -Parameter @{ sdNoise = -1 } -WarningVariable warnings -WarningAction SilentlyContinue
        $warnings[0].Message | Should -BeLike "*line 7*sd must not be negative*"
    }

    It 'refuses <Message>' -ForEach @(
        @{ Settings = @{ Data = @{ x = 1, 2 } }; Message = "*no column 'flow'*" }
        @{ Settings = @{ Data = @{ flow = 1, 2, 'many' } }; Message = "*many*" }
        @{ Settings = @{ Data = 1, 2; Particles = 0 }; Message = '*Particles must be from 1*' }
        @{ Settings = @{ Data = 1, 2; Particles = 2e9 }; Message = '*Particles must be from 1*' }
        @{ Settings = @{ Data = 'absent.csv' }; Message = '*absent.csv*' }
        @{ Settings = @{}; Message = '*give Data*' }
    ) {
        { Invoke-ParticleFilter local-level @Settings } | Should -Throw $Message
    }

    It 'shows progress on a long run, stops on request, and leaves the session usable' {
        $shell = [powershell]::Create()
        try {
            $null = $shell.AddCommand('Import-Module').AddArgument((Join-Path $Root 'SmcPS.psd1')).Invoke()
            $shell.Commands.Clear()
            $null = $shell.AddScript('Invoke-ParticleFilter sine -Steps 5000000 -Particles 200000').BeginInvoke()
            while (-not $shell.Streams.Progress.Count -and $shell.InvocationStateInfo.State -eq 'Running') { Start-Sleep -Milliseconds 50 }
            $shell.Stop()
            $shell.InvocationStateInfo.State | Should -Be 'Stopped'
            $shell.Streams.Progress[0].StatusDescription | Should -BeLike 'Bootstrap: *'
            $shell.Commands.Clear()
            $shell.AddScript('(Invoke-ParticleFilter sine -Steps 2).LogLikelihood').Invoke() | Should -Be 0
        }
        finally { $shell.Dispose() }
    }

    It 'shows a late StartTime as a date' {
        { Invoke-ParticleFilter local-level @{ day = '2024-01-01'; flow = 1 } -TimeColumn day -StartTime 2024-02-01 } |
            Should -Throw '*is 2024-02-01*2024-01-01*'
    }
}
