find_package(hwy REQUIRED)

aliquot_layer(aliquot_engine)
target_link_libraries(aliquot_engine PUBLIC hwy::hwy)
