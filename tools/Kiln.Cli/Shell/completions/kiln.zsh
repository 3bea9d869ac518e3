# In ~/.zshrc, after compinit: eval "$(kiln completion zsh)"
_kiln() {
    local -a candidates=(${(f)"$(kiln --complete-after "${(@)words[2,CURRENT-1]}" 2>/dev/null)"})
    # Options only once a dash is typed, so that files are offered otherwise.
    [[ $PREFIX == -* ]] || candidates=(${candidates:#-*})
    compadd -a candidates || _files
}
compdef _kiln kiln
