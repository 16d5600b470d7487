BeforeAll {
    . "$PSScriptRoot/Setup.ps1"
    $walk = New-SmcModel 'initial { x = 0 }; step { x ~ normal(x, 1) }'
}

Describe 'Invoke-ConstrainedSmc' {
    It 'finds a rare event, and says what it chose' {
        $run = $walk | Invoke-ConstrainedSmc -Steps 100 -Constraint 'at 100: x > 60' -Seed 1
        [Math]::Abs($run.LogLikelihood + 20.7368) | Should -BeLessThan 0.02
        $run | Out-String -Width 200 | Should -Match 'Notes.*grid.*in x'
        ($run | Get-SmcPath -Count 5 | Where-Object Step -EQ 100).x | Should -BeGreaterThan 60
    }

    It 'runs <Lookahead> with <Proposal> on a bridge' -ForEach @(
        @{ Lookahead = 'ForwardPilot'; Proposal = 'Auto'; More = @{ Summary = 'x'; Pilots = 400 } }
        @{ Lookahead = 'BackwardPilot'; Proposal = 'Model'; More = @{ PilotProposal = 'x ~ normal(x, 1)' } }
        @{ Lookahead = 'FixedDelay'; Proposal = 'Auto'; More = @{ Delay = 2 } }
        @{ Lookahead = 'None'; Proposal = 'Pedersen'; More = @{} }
    ) {
        $run = Invoke-ConstrainedSmc $walk -Steps 4 -Constraint 'at 4: x == 2' -Lookahead $Lookahead -Proposal $Proposal @More -Particles 4000 -Seed 1
        [Math]::Abs($run.LogLikelihood + 0.5 + [Math]::Log(8 * [Math]::PI) / 2) | Should -BeLessThan (4 * $run.StandardError)
    }

    It 'refuses what does not fit, and says why' {
        { $walk | Invoke-ConstrainedSmc -Steps 4 -Constraint 'at 5: x == 2' } | Should -Throw '*step 5 is outside*'
        { $walk | Invoke-ConstrainedSmc -Steps 4 -Constraint 'at 4: x == 2' -Lookahead Parametric } | Should -Throw '*lookahead block*has none*'
        { $walk | Invoke-ConstrainedSmc -Steps 4 -Constraint 'at 4: x == 2' -Proposal Rejection } | Should -Throw '*by chance*'
        { $walk | Invoke-ConstrainedSmc -Steps 4 -Summary x } | Should -Throw '*belongs to the lookahead ForwardPilot*'
    }

    It 'keeps the constraints of a piped result unless others are given' {
        $first = Invoke-ConstrainedSmc 'initial { x = 0 }; step { x ~ normal(x, 1) }' -Steps 4 -Constraint 'at 4: x > 3' -Seed 1
        ($first | Invoke-ConstrainedSmc -Seed 1).Fingerprint | Should -Be $first.Fingerprint
        ($first | Invoke-ConstrainedSmc -Constraint 'at 2: x > 0').Constraints | Should -Be 'at 2: x > 0'
    }
}
