from nevisa_fst.cli import main

main()
