word "Kim": name
word "sleeps": clause
