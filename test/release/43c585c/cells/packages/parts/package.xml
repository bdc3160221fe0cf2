<package format="3"><name>parts</name></package>
