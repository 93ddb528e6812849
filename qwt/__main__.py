from qwt.cli import main

main()
