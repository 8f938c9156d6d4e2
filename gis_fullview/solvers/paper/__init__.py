"""The relaxations and randomised roundings of Du, Zhang, Duan, Tian and Du."""
