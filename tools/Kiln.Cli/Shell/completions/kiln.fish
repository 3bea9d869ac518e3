# In ~/.config/fish/config.fish: kiln completion fish | source
complete -c kiln -a '(kiln --complete-after (commandline -opc)[2..-1] 2>/dev/null)'
