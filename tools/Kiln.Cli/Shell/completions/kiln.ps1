# In $PROFILE: kiln completion powershell | Out-String | Invoke-Expression
Register-ArgumentCompleter -Native -CommandName kiln -ScriptBlock {
    param($typed, $line, $cursor)
    $before = @($line.CommandElements | Select-Object -Skip 1 |
        Where-Object { $_.Extent.EndOffset -lt $cursor } | ForEach-Object { "$_" })
    kiln --complete-after @before | Where-Object { $_.StartsWith($typed) -and ($_ -notlike '-*' -or $typed -like '-*') }
}
