"""From names and open files to haystacks, through folders, layers and archives."""
