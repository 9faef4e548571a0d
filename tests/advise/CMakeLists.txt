if(RANGEFOLD_TESTS)
  rangefold_test(advise USES rangefold rangefold_advise)
endif()
