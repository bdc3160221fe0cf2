# What makes a placement good.
string kind    # hull or coverage
int32 overlap  # how many cameras must see a voxel
