# shellcheck shell=bash
# In ~/.bashrc: eval "$(kiln completion bash)"
_kiln() {
    local word typed=${COMP_WORDS[COMP_CWORD]}
    COMPREPLY=()
    while read -r word; do
        # Options only once a dash is typed, so that files are offered otherwise.
        [[ $word == "$typed"* && ($word != -* || $typed == -*) ]] && COMPREPLY+=("$word")
    done < <(kiln --complete-after "${COMP_WORDS[@]:1:COMP_CWORD-1}" 2>/dev/null)
}
complete -o default -F _kiln kiln
