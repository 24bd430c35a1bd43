# Ruby's threads, which hand its interpreter lock over through a mutex and conditions.
# Usage: ruby_threads.rb THREADS ROUNDS
items = SizedQueue.new(4)
rounds = Integer(ARGV[1])
producers = Array.new(Integer(ARGV[0])) { Thread.new { rounds.times { |item| items << item.to_s } } }
(rounds * producers.size).times { items.pop }
producers.each(&:join)
