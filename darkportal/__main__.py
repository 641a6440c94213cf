from darkportal.cli import main

main()
