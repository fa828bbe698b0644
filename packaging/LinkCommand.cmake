# CPack runs this on the staged files, to add the one that lies outside the package's prefix.
set(folder ${CPACK_TEMPORARY_DIRECTORY}/usr/bin)
file(MAKE_DIRECTORY ${folder})
file(CREATE_LINK ../..${CPACK_PACKAGING_INSTALL_PREFIX}/bin/nlopt-qnes ${folder}/nlopt-qnes SYMBOLIC)
