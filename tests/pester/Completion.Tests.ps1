BeforeAll {
    . "$PSScriptRoot/Setup.ps1"

    # A session of its own, whose variables are global as they are at a prompt.
    $shell = [powershell]::Create()
    $null = $shell.AddScript({
            param($Root)
            Set-Location -LiteralPath $Root
            Import-Module ./SmcPS.psd1
            $rows = Import-Csv examples/data/nile.csv
            $frame = Import-SmcData examples/data/nile.csv
            $model = New-SmcModel 'initial { x[1] = 0; x[2] = 0; drift = 0 }'
            $run = Invoke-ParticleFilter local-level $rows -Particles 100 -Seed 1
            $runs = $run, $run
            $fit = Optimize-SmcModel local-level $rows
            $calls = 0
            function Get-Run { $global:calls++; $run }
        }).AddArgument($Root).Invoke()

    function Get-Completion([string] $Line) {
        $shell.Commands.Clear()
        $shell.AddCommand('TabExpansion2').AddArgument($Line).AddArgument($Line.Length).Invoke().CompletionMatches.CompletionText
    }
}

AfterAll { $shell.Dispose() }

Describe 'Tab completion' {
    It 'completes <Line>' -ForEach @(
        @{ Line = 'New-SmcModel -Name lo'; Expected = 'local-level', 'lorenz96' }
        @{ Line = 'Invoke-ParticleFilter vol'; Expected = 'volatility' }
        @{ Line = '$run | Get-SmcEstimate -Variable '; Expected = 'level' }
        @{ Line = '$runs | Get-SmcEstimate -Variable L'; Expected = 'level' }
        @{ Line = 'Get-SmcEstimate $run -Variable '; Expected = 'level' }
        @{ Line = '$run | Get-SmcForecast -Variable '; Expected = 'level', 'flow' }
        @{ Line = '$fit | Get-SmcEstimate -Variable '; Expected = 'sdLevel', 'sdNoise' }
        @{ Line = '$fit | Invoke-ParticleFilter | Get-SmcEstimate -Variable '; Expected = 'level' }
        @{ Line = 'Invoke-ParticleMcmc local-level $rows | Get-SmcEstimate -Variable sdN'; Expected = 'sdNoise' }
        @{ Line = '$rows | Invoke-ParticleFilter -Model local-level | Get-SmcEstimate -Variable '; Expected = 'level' }
        @{ Line = 'New-SmcModel -Path examples/models/sine.smc | Invoke-ConstrainedSmc | Get-SmcEstimate -Variable '; Expected = 'x' }
        @{ Line = 'Invoke-ParticleFilter $model | Get-SmcEstimate -Variable drift, x'; Expected = 'x', "'x[1]'", "'x[2]'" }
        @{ Line = 'Invoke-ParticleFilter local-level examples/data/nile.csv -TimeColumn '; Expected = 'year', 'flow' }
        @{ Line = 'Import-Csv examples/data/nile.csv | Invoke-ParticleFilter -TimeColumn y'; Expected = 'year' }
        @{ Line = '$rows | Invoke-ParticleFilter -TimeColumn y'; Expected = 'year' }
        @{ Line = '$model | Invoke-ParticleFilter -Data $frame -TimeColumn y'; Expected = 'year' }
    ) {
        Get-Completion $Line | Should -Be $Expected
    }

    It 'completes every enum parameter' {
        foreach ($command in Get-Command -Module SmcPS) {
            foreach ($parameter in $command.Parameters.Values) {
                $type = [Nullable]::GetUnderlyingType($parameter.ParameterType) ?? $parameter.ParameterType
                if (-not $type.IsEnum -or $type.Namespace -notlike 'SmcPS*') { continue }
                $line = "$command -$($parameter.Name) "
                Get-Completion $line | Sort-Object | Should -Be ($type.GetEnumNames() | Sort-Object) -Because $line
            }
        }
    }

    It 'offers no variable for <_>, and runs nothing' -ForEach @(
        'Get-Run | Get-SmcEstimate -Variable lev'
        'Get-SmcEstimate (Get-Run) -Variable lev'
        'Invoke-ParticleFilter -Model "$(Get-Run)" | Get-SmcEstimate -Variable lev'
        'Invoke-ParticleFilter -Model missing.smc | Get-SmcEstimate -Variable lev'
        'Invoke-ParticleFilter -Model nodrive:/a.smc | Get-SmcEstimate -Variable lev'
        '$undefined | Get-SmcEstimate -Variable lev'
    ) {
        Get-Completion $_ | Should -BeNullOrEmpty
        $shell.Runspace.SessionStateProxy.GetVariable('calls') | Should -BeExactly 0
    }
}
