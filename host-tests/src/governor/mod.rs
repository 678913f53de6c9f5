//! Plain references and test data for the governors.
